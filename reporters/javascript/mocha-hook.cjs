// Given to Mocha's `--require`, and so also loaded by the workers of `--parallel`. It chooses the files,
// and listens to each runner beside the project's own reporter.
const { readFileSync } = require("node:fs");
const { emit, giveUp, isWanted, plan } = require("./events.cjs");
const { noteOrigin } = require("./growing-file.cjs");
const { listen, reportLoadError } = require("./mocha-listener.cjs");

const HAS_TESTS = /^\s*(describe|context|suite|it|specify|test)(\.\w+)?\s*\(/m;

/** The copy that is running, wherever it is installed. */
function loadedMocha() {
  const files = Object.keys(require.cache).filter((file) => /[\\/]lib[\\/]mocha\.c?js$/.test(file));
  const Mocha = files.map((file) => require.cache[file].exports).find((one) => one.Runner && one.Suite);
  const methods = [Mocha?.prototype.run, Mocha?.prototype.loadFilesAsync, Mocha?.Suite.prototype.addTest];
  return methods.every(Boolean) ? Mocha : giveUp(new Error("its Mocha class was not found"));
}

/** A file without tests may set up for all. In a worker of its own it could not. */
function isNeeded(file, parallel) {
  if (isWanted(file) || plan.always.includes(file)) return true;
  return !parallel && !plan.without.includes(file) && !HAS_TESTS.test(readFileSync(file, "utf8"));
}

function install(Mocha) {
  const { run, loadFilesAsync } = Mocha.prototype;
  for (const name of ["addTest", "addSuite"]) {
    const add = Mocha.Suite.prototype[name];
    Mocha.Suite.prototype[name] = function (node) {
      noteOrigin(node);
      return add.call(this, node);
    };
  }

  Mocha.prototype.loadFilesAsync = async function (...args) {
    if (!isOurs(this)) return loadFilesAsync.apply(this, args);
    this.files = this.files.filter((file) => isNeeded(file, false));
    let loading;
    this.suite.on("pre-require", (_globals, file) => {
      loading = file;
    });
    return loadFilesAsync.apply(this, args).catch((error) => {
      if (loading) reportLoadError(loading, error);
      throw error;
    });
  };

  Mocha.prototype.run = function (...args) {
    if (!isOurs(this)) return run.apply(this, args);
    const { parallel, isWorker } = this.options;
    // A file that is named may also be found, and would run twice.
    if (parallel) this.files = [...new Set(this.files)].filter((file) => isNeeded(file, true));
    const runner = run.apply(this, args);
    if (!runner.isParallelMode?.()) listen(runner);
    if (!isWorker) runner.once("end", () => emit({ event: "finished", counts: countsOf(runner.stats) }));
    return runner;
  };
}

let first;
/** Tests may run a Mocha of their own. A worker makes one for each file. */
function isOurs(mocha) {
  first ??= mocha;
  return mocha === first || mocha.options.isWorker;
}

const countsOf = ({ passes, failures, pending }) => ({ passed: passes, failed: failures, skipped: pending });

install(loadedMocha());
