// Given to Mocha's `--require`, and so also loaded by the workers of `--parallel`. It chooses the files,
// and listens to each runner beside the project's own reporter.
const { readFileSync } = require("node:fs");
const { emit, giveUp, isWanted, plan } = require("./events.cjs");
const { noteOrigin } = require("./growing-file.cjs");
const { beginTests, unrecorded } = require("./inputs-recorder.cjs");
const { listen, reportLoadError } = require("./mocha-listener.cjs");

const HAS_TESTS = /^\s*(describe|context|suite|it|specify|test)(\.\w+)?\s*\(/m;

/** The copy that is running, wherever it is installed. */
function loadedMocha() {
  const files = Object.keys(require.cache).filter((file) => /[\\/]lib[\\/]mocha\.c?js$/.test(file));
  const Mocha = files.map((file) => require.cache[file].exports).find((one) => one.Runner && one.Suite);
  const methods = [Mocha?.prototype.run, Mocha?.prototype.loadFiles, Mocha?.Suite.prototype.addTest];
  return methods.every(Boolean) ? Mocha : giveUp(new Error("its Mocha class was not found"));
}

/** A file without tests may set up for all. In a worker of its own it could not. */
function isNeeded(file, parallel) {
  if (isWanted(file) || plan.always.includes(file)) return true;
  return (
    !parallel && !plan.without.includes(file) && !HAS_TESTS.test(unrecorded(() => readFileSync(file, "utf8")))
  );
}

function install(Mocha) {
  for (const name of ["addTest", "addSuite"]) {
    const add = Mocha.Suite.prototype[name];
    Mocha.Suite.prototype[name] = function (node) {
      noteOrigin(node);
      return add.call(this, node);
    };
  }

  // Before 7.1 there is only the first.
  for (const name of ["loadFiles", "loadFilesAsync"].filter((one) => Mocha.prototype[one])) {
    const load = Mocha.prototype[name];
    Mocha.prototype[name] = function (...args) {
      return isOurs(this) ? loadNeeded(this, () => load.apply(this, args)) : load.apply(this, args);
    };
  }

  const { run } = Mocha.prototype;
  const roots = new WeakSet();
  Mocha.prototype.run = function (...args) {
    if (!isOurs(this)) return run.apply(this, args);
    const { parallel, isWorker } = this.options;
    // A file that is named may also be found, and would run twice.
    if (parallel) this.files = [...new Set(this.files)].filter((file) => isNeeded(file, true));
    roots.add(this.suite);
    const runner = run.apply(this, args);
    const finish = () => {
      // With workers, this process never learns how many tests there were to run.
      const exhaustive = !parallel && runner.stats?.tests >= runner.grepTotal(this.suite);
      emit({ event: "finished", counts: countsOf(runner.stats), exhaustive: exhaustive || undefined });
    };
    if (!isWorker) runner.once("end", finish);
    return runner;
  };

  // Older runners start before Mocha's `run` returns them. The one that leads workers has a `run` of its own.
  const start = Mocha.Runner.prototype.run;
  Mocha.Runner.prototype.run = function (...args) {
    if (roots.has(this.suite)) listen(this);
    return start.apply(this, args);
  };
}

function loadNeeded(mocha, load) {
  mocha.files = mocha.files.filter((file) => isNeeded(file, false));
  beginTests();
  let loading;
  mocha.suite.on("pre-require", (_globals, file) => {
    loading = file;
  });
  const blame = (error) => {
    if (loading) reportLoadError(loading, error);
    throw error;
  };
  try {
    return load()?.catch(blame);
  } catch (error) {
    return blame(error);
  }
}

let first;
/** Tests may run a Mocha of their own. A worker makes one for each file. */
function isOurs(mocha) {
  first ??= mocha;
  return mocha === first || mocha.options.isWorker;
}

const countsOf = (stats) => stats && { passed: stats.passes, failed: stats.failures, skipped: stats.pending };

install(loadedMocha());
