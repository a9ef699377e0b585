// Given to Mocha's `--require`, and so also loaded by the workers of `--parallel`. It chooses the files,
// and listens to each runner beside the project's own reporter.
const { shownAs } = require("./compiled.cjs");
const { emit, plan } = require("./events.cjs");
const { noteOrigin } = require("./growing-file.cjs");
const { beginTests, unrecorded } = require("./inputs-recorder.cjs");
const { filesAtOnce, roundsOf } = require("./mocha-files.cjs");
const { loadedMocha } = require("./mocha-internals.cjs");
const { listen, reportLoadError } = require("./mocha-listener.cjs");
const { stopPreloading } = require("./values-in-node.cjs");
const { noteModules } = require("./standby-notes.cjs");

process.on("exit", () => noteModules());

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
    if (parallel && !isWorker) this.files = unrecorded(() => filesAtOnce(this, true));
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
  beginTests();
  stopPreloading();
  let loading;
  mocha.suite.on("pre-require", (_globals, file) => {
    loading = file;
  });
  const blame = (error) => {
    // Without its config, Mocha may fail to load a sound file.
    if (loading && !plan.configIsHidden) reportLoadError(shownAs(loading), error);
    throw error;
  };
  const rounds = roundsOf(mocha);
  const loaded = [];
  // Only the later Mochas load in a promise.
  const next = () => {
    const { done, value } = unrecorded(() => rounds.next());
    mocha.files = done ? loaded : value;
    if (done) return undefined;
    loaded.push(...value);
    return load()?.then(next) ?? next();
  };
  try {
    return next()?.catch(blame);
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
