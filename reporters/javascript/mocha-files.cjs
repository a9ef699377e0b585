// Which of its files Mocha loads for a plan, and which file each suite and test is shown in.
const { readFileSync, statSync } = require("node:fs");
const path = require("node:path");
const { prepared, shownAs } = require("./compiled.cjs");
const { isWanted, plan } = require("./events.cjs");
const { callsOf } = require("./growing-file.cjs");

const HAS_TESTS = /^\s*(describe|context|suite|it|specify|test)(\.\w+)?\s*\(/m;
const RELATIVE_PATH = /(?<=["'])\.\.?\/[^"'\n]+/g;

const paths = plan.paths ?? [];
const named = paths.filter((one) => statSync(one, { throwIfNoEntry: false })?.isFile());
const spellings = new Set(named.flatMap((file) => [file, file.replace(/\.\w+$/, "")]));
/** Named files that define nothing while they load, and may export a function that does. */
let bodies = [];

/** A file without tests may set up for all, though not from a worker of its own. Any file may load a named one. */
function isNeeded(file, parallel) {
  if (isWanted(shownAs(file)) || plan.always.includes(file)) return true;
  if (plan.without.includes(file)) return false;
  const text = readFileSync(file, "utf8");
  const mentioned = (text.match(RELATIVE_PATH) ?? []).map((name) => path.resolve(path.dirname(file), name));
  return mentioned.some((one) => spellings.has(one)) || (!parallel && !HAS_TESTS.test(text));
}

/** The wanted file that was being loaded when the node was defined; else that of its parent, or Mocha's own word. */
function fileOf(node) {
  const { loading, callers } = callsOf(node);
  if (loading && isWanted(loading)) return loading;
  return (
    callers.find((file) => bodies.includes(file)) ??
    (node.parent.root ? shownAs(node.file) : fileOf(node.parent))
  );
}

const nodesIn = (suite) => [...suite.tests, ...suite.suites.flatMap((inner) => [inner, ...nodesIn(inner)])];

/** The plan's files and folders in which nothing has been defined so far. */
function lacking(root) {
  if (paths.length === 0) return [];
  const files = [...new Set(nodesIn(root).map(fileOf))];
  return paths.filter((one) => !files.some((file) => file === one || file?.startsWith(one + path.sep)));
}

/** The host names the hook as a file, since Mocha would end if it found none. */
const ownFiles = (mocha) =>
  [...new Set(mocha.files)].filter((file) => path.basename(file) !== "mocha-hook.cjs");

const outside = (own) => named.filter((file) => !own.some((one) => shownAs(one) === file));

/** The files for a Mocha whose suites cannot be looked at between loads. */
function filesAtOnce(mocha, parallel) {
  const own = ownFiles(mocha);
  const needed = own.filter((file) => isNeeded(file, parallel));
  const isReached = needed.some((file) => !isWanted(shownAs(file)) && parallel);
  return prepared([...needed, ...(mocha.options.isWorker || isReached ? [] : outside(own))]);
}

/** The files to load, in rounds. A named file is loaded by itself only if none of Mocha's own leads to it. */
function* roundsOf(mocha) {
  if (mocha.options.isWorker || mocha.options.delay) {
    bodies = mocha.options.isWorker ? named.filter((file) => !mocha.files.includes(file)) : [];
    return yield filesAtOnce(mocha, false);
  }
  const own = ownFiles(mocha);
  const needed = own.filter((file) => isNeeded(file, false));
  yield prepared(needed);
  bodies = lacking(mocha.suite).filter((one) => named.includes(one));
  if (lacking(mocha.suite).length === 0) return;
  yield prepared(own.filter((file) => !needed.includes(file) && !plan.without.includes(file)));
  const unreached = lacking(mocha.suite);
  yield outside(own).filter((file) => unreached.includes(file));
}

module.exports = { fileOf, filesAtOnce, roundsOf };
