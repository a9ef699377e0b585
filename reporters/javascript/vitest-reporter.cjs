// Reports Vitest's tasks as they change, and makes it run what the plan selects.
const path = require("node:path");
const { FileEvents, emit, giveUp, isWanted, plan } = require("./events.cjs");
const { followPool } = require("./standby-vitest-pool.cjs");
const { failureOf } = require("./vitest-errors.cjs");
const { recordInputs } = require("./vitest-inputs.cjs");
const internals = require("./vitest-internals.cjs");
const { describeFile } = require("./vitest-tasks.cjs");
const { prepareValues } = require("./vitest-values.cjs");

const STATUSES = { pass: "passed", fail: "failed", skip: "skipped", todo: "skipped" };
const NODE_POOLS = /^(threads|forks|vmThreads|vmForks)$/;

/** A hook that threw is still marked as running. */
function failedHook({ hooks = {} }) {
  const name = ["beforeAll", "afterAll"].find((hook) => hooks[hook] === "run" || hooks[hook] === "fail");
  return name && `${name} failed`;
}

module.exports = class NeotestReporter {
  /** By the id of Vitest's task for the file. */
  files = new Map();
  /** The files that are run, as against only type-checked. */
  executed = new Set();

  async onInit(vitest) {
    this.vitest = vitest;
    try {
      internals.check(vitest);
      vitest.config.includeTaskLocation = true;
      for (const project of vitest.projects) this.prepare(project);
      prepareValues(vitest);
      await internals.restoreReporters(vitest, plan.hasReporters);
    } catch (error) {
      giveUp(error);
    }
    this.inputs = recordInputs(vitest);
    followPool();
    if (plan.coverage) await require("./vitest-coverage.cjs").measureCoverage(vitest);
  }

  prepare(project) {
    const { config } = project;
    config.includeTaskLocation = true;
    if (plan.debug) Object.assign(config, { testTimeout: 0, hookTimeout: 0 });
    // On the command line a path is a substring, which also matches `a.test.tsx` and `other/a.test.ts`.
    internals.narrowFiles(project, (file, runs) => {
      if (runs) this.executed.add(file);
      if (isWanted(file)) this.inputs?.found();
      return isWanted(file);
    });
    if (Object.keys(plan.selections).length === 0) return;
    if (!config.browser?.enabled && NODE_POOLS.test(config.pool))
      internals.addSetupFile(this.vitest, project, path.join(__dirname, "vitest-setup.mjs"));
    // A browser, or a pool such as Cloudflare's, cannot load the set-up file.
    else if (plan.namePattern) config.testNamePattern ??= new RegExp(plan.namePattern);
  }

  onTaskUpdate(packs) {
    for (const [id] of packs) this.update(internals.taskById(this.vitest, id));
  }

  onUserConsoleLog({ taskId, content }) {
    const task = internals.taskById(this.vitest, taskId);
    // What is printed while a file loads comes before its tasks are known.
    if (!task?.file || task.file === task) return;
    const run = this.runOf(task.file);
    const entry = run.entries.get(task.id);
    if (!entry) return;
    run.events.print(entry, content);
    // Output can arrive after its test's result.
    if (STATUSES[run.sent.get(task.id)] && run.sent.delete(task.id)) this.update(task);
  }

  /** Vitest 3 and later. */
  onTestRunEnd(_modules, unhandled, reason) {
    this.finish(unhandled, reason === "interrupted");
  }

  /** Vitest 1 and 2. */
  onFinished(_files, unhandled) {
    this.finish(unhandled);
  }

  finish(unhandled = [], interrupted = false) {
    if (this.finished) return;
    this.finished = true;
    this.inputs?.end();
    const counts = { passed: 0, failed: 0, skipped: 0 };
    const sweep = (task) => {
      this.update(task, true);
      task.tasks?.forEach(sweep);
      const status = STATUSES[task.result?.state ?? task.mode];
      const leftOut = !task.tasks && this.runOf(task.file).entries.get(task.id)?.leftOut;
      if (!task.tasks && status && (status === "failed" || !leftOut)) counts[status]++;
    };
    internals.fileTasks(this.vitest).forEach(sweep);
    const faults = this.vitest.config.dangerouslyIgnoreUnhandledErrors ? [] : unhandled;
    for (const file of new Set(faults.map((error) => error?.VITEST_TEST_PATH))) {
      const failure = failureOf(faults.filter((error) => error?.VITEST_TEST_PATH === file));
      if (file)
        new FileEvents(file, "unhandled").result(undefined, { status: "failed", errored: true, ...failure });
      else
        for (const { message, frames } of failure.errors)
          emit({ event: "error", message, detail: { frames } });
    }
    // A worker that died, with tests still to run, comes as an unhandled error.
    const { bail } = this.vitest.config;
    const mayHaveStopped = interrupted || unhandled.length > 0 || (bail > 0 && counts.failed >= bail);
    const done = () => emit({ event: "finished", counts, exhaustive: !mayHaveStopped || undefined });
    // Writing a coverage report takes time, and is no sign of a process that hangs.
    if (this.vitest.config.coverage?.enabled) process.once("exit", done);
    else done();
  }

  runOf(file) {
    const known = this.files.get(file.id);
    if (known?.size === file.tasks.length) return known;
    const events = new FileEvents(file.filepath, file.id);
    const { tasks, described, typed } = describeFile(file);
    const pattern = this.vitest.config.testNamePattern;
    const joint = Number.parseInt(this.vitest.version, 10) >= 5 ? " > " : " ";
    // Where a file is also run, only the type checker's failures count: it passes tests that are skipped.
    const twice = typed && this.executed.has(events.file);
    // Vitest 1 puts the file's own empty name in front.
    const matches = (name) => !pattern || pattern.test(name) || pattern.test(` ${name}`);
    events.collected(tasks, (titles) => !twice && matches(titles.join(joint)));
    const entries = new Map([...described].map(([task, entry]) => [task.id, entry]));
    this.files.set(file.id, { events, entries, sent: new Map(), told: new Set(), size: file.tasks.length });
    return this.files.get(file.id);
  }

  update(task, final = false) {
    if (!task) return;
    const { events, entries, sent, told } = this.runOf(task.file ?? task);
    const entry = entries.get(task.id);
    const { state = task.mode, duration, errors, retryCount } = task.result ?? {};
    const status = STATUSES[state];
    if (sent.get(task.id) === state) return;
    if (status && task.filepath) this.inputs?.fileEnded(task);
    if (task.tasks) {
      // A suite has a result of its own only if a hook or its loading failed, or if it is an empty `todo`.
      if (status === "failed" && errors?.length)
        events.result(entry, { status, errored: true, ...failureOf(errors, failedHook(task.result)) });
      else if (status === "skipped" && entry && task.tasks.length === 0) events.result(entry, { status });
      else return;
    } else if (state === "run" && task.result) events.start(entry);
    // Until a test has its duration, a retry or `fails` may yet turn its state around.
    else if (status && (status === "skipped" || duration !== undefined || final)) {
      events.result(entry, {
        status,
        duration_ms: duration,
        retry: told.has(task.id),
        flaky: retryCount > 0,
        ...failureOf(status === "failed" ? errors : []),
      });
      told.add(task.id);
    } else return;
    sent.set(task.id, state);
  }
};
