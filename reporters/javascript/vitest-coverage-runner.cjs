// Extends Vitest's test runner, inside its workers, to record which tests ran what.
const inspector = require("node:inspector");
const promised = require("node:inspector/promises");
const path = require("node:path");
const { IstanbulCounters, TAKE, V8Counters } = require("./coverage-counters.cjs");
const { Recorder } = require("./coverage-recorder.cjs");

/** Stored on one of Node's classes, since a pool with `vm` loads this file anew for each test file. */
const COUNTERS = Symbol.for("neotest.coverage");

/** The provider keeps its session to itself, so this opens another, and answers the provider's readings. */
function v8Counters(merger) {
  const { Session } = inspector;
  if (Session[COUNTERS]) return Session[COUNTERS];
  const session = new Session();
  const post = session.post.bind(session);
  session.connect();
  post("Profiler.enable");
  post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });
  const counters = new V8Counters(post, require(merger).mergeProcessCovs);
  const answer = ({ prototype }, reply) => {
    const original = prototype.post;
    prototype.post = function (method, ...rest) {
      return method === TAKE ? reply(counters.total(), rest.at(-1)) : original.call(this, method, ...rest);
    };
  };
  answer(Session, (total, callback) => callback?.(null, total));
  answer(promised.Session, async (total) => total);
  Session[COUNTERS] = counters;
  return counters;
}

const flatten = (tasks) => tasks.flatMap((task) => [task, ...flatten(task.tasks ?? [])]);
const isDue = ({ mode, result }) =>
  (mode === "run" || mode === "queued") && (result?.state ?? "run") === "run";

/** Whether another suite's `beforeAll` or `afterAll` can run at the same time. */
function overlapsSuite(task) {
  const parent = task.suite ?? task.file;
  if (!parent || parent === task) return false;
  const beside =
    task.concurrent && parent.tasks.some((other) => other !== task && other.tasks && other.concurrent);
  return beside || overlapsSuite(parent);
}

/** `merger` is the path of the V8 provider's library for adding readings up. Without it, the provider is Istanbul. */
exports.recording = (Runner, global, { dir, merger, shared }) =>
  class extends Runner {
    #recorder;
    #details = new Map();

    onBeforeCollect(...args) {
      const counters = merger
        ? v8Counters(merger)
        : new IstanbulCounters(dir, () => global.__VITEST_COVERAGE__);
      // What Istanbul has counted so far belongs to the worker's earlier files.
      if (!merger) counters.take();
      this.#recorder = new Recorder(dir, counters);
      return super.onBeforeCollect?.(...args);
    }

    onBeforeRunSuite(suite) {
      if (suite.filepath)
        this.#details = new Map(
          flatten(suite.tasks).map((task, index) => [task, { project: suite.id, index }]),
        );
      this.#settle(suite);
      this.#recorder.outside();
      return super.onBeforeRunSuite?.(suite);
    }

    async onBeforeRunTask(test) {
      await super.onBeforeRunTask?.(test);
      if (!isDue(test)) return;
      this.#settle(test);
      this.#recorder.enter(this.#details.get(test));
      this.#recorder.wide ||= overlapsSuite(test);
    }

    onAfterRunTask(test) {
      this.#recorder.leave(this.#details.get(test));
      if (!(test.suite ?? test.file).tasks.findLast(isDue)) this.#recorder.outside();
      return super.onAfterRunTask?.(test);
    }

    onAfterRunSuite(suite) {
      this.#settle(suite);
      // The last test's end was not seen, so its slice also holds the suite's `afterAll`.
      this.#recorder.wide ||= this.#recorder.tests.size > 0;
      if (suite.filepath) this.#finish(suite);
      else this.#recorder.outside();
      return super.onAfterRunSuite?.(suite);
    }

    onAfterRunFiles(files) {
      if (files[0]) this.#finish(files[0]);
      return super.onAfterRunFiles?.(files);
    }

    /** Vitest does not tell of the end of a test that skips itself. */
    #settle(task) {
      let concurrent = false;
      for (let at = task; at; at = at.suite) concurrent ||= at.concurrent;
      if (!concurrent) this.#recorder.running.clear();
    }

    #finish({ filepath }) {
      this.#recorder?.finish(path.normalize(filepath), { shared });
      this.#recorder = undefined;
    }
  };
