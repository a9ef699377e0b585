// A `testRunner` that hands each file to jest-circus and listens to its events. Unlike a reporter, it takes
// the place of none of the user's, can select tests by location, and knows which test printed what.
const { AsyncLocalStorage } = require("node:async_hooks");
const { FileEvents, giveUp, plan } = require("./events.cjs");
const { framesOf } = require("./frames.cjs");
const { errorOf, errorsOutsideTests } = require("./jest-errors.cjs");
const { recordFile } = require("./jest-inputs.cjs");
const { loadCircus, overhear, retriesTests } = require("./jest-internals.cjs");
const { keepSnapshotsUnwritten, recordLog, rewriteSources } = require("./jest-values.cjs");
const { noteModules } = require("./standby-notes.cjs");

process.on("exit", () => noteModules({ own: true }));

class Listener {
  constructor(globalConfig, config, environment, testPath, circus) {
    this.events = new FileEvents(testPath, config.id ?? config.name);
    this.circus = circus;
    this.environment = environment;
    /** The failures of tests that may yet be retried. */
    this.held = new Map();
    this.told = new Set();
    this.outside = [];
    this.formatting = [config, globalConfig, testPath];
    this.origins = new Map();
    this.tasks = new Map();
    this.concurrent = new AsyncLocalStorage();
  }

  handle(event, state) {
    const { name, test } = event;
    if (name === "start_describe_definition") this.origins.set(state.currentDescribeBlock, event.asyncError);
    else if (name === "run_start") this.collect(state);
    else if (name === "test_start") {
      this.current = this.tasks.get(test);
      if (this.current) this.events.start(this.current);
    } else if (name === "test_done" || name === "test_skip" || name === "test_todo") {
      this.current = undefined;
      if (this.tasks.has(test)) this.finish(test, name === "test_done");
    } else if (name === "run_describe_finish" || name === "run_finish") {
      for (const held of this.held.keys())
        if (name === "run_finish" || held.parent === event.describeBlock) this.tell(held);
    } else if (name === "hook_failure" && event.hook.type === "afterAll") {
      this.note("afterAll failed", event.error, event.hook.asyncError);
    } else if (name === "error" && !this.current) {
      this.note(event.promise ? "Unhandled rejection" : "Error outside a test", event.error);
    }
  }

  note(what, thrown, origin) {
    const error = this.errorOf(thrown, origin);
    this.outside.push({ ...error, message: `${what}: ${error.message}` });
  }

  owner() {
    return this.events.ownerOf(this.concurrent.getStore() ?? this.current);
  }

  print(text, origin) {
    this.events.print(this.concurrent.getStore() ?? this.current, text);
    if (plan.values) recordLog(this.owner(), text, origin);
  }

  collect({ rootDescribeBlock, testNamePattern }) {
    if (plan.unsaved) keepSnapshotsUnwritten(this.environment);
    const describe = (entry) => {
      const origin = framesOf((this.origins.get(entry) ?? entry.asyncError)?.stack);
      const [line, ...callers] = origin.flatMap((frame) =>
        frame.path === this.events.file ? frame.line : [],
      );
      const told = this.events.selection?.cursor && { callers };
      this.tasks.set(entry, {
        title: String(entry.name),
        line,
        ...told,
        children: entry.children?.map(describe),
      });
      return this.tasks.get(entry);
    };
    const tasks = rootDescribeBlock.children.map(describe);
    this.events.collected(tasks, (titles) => testNamePattern?.test(titles.join(" ")) ?? true);
    for (const [entry, task] of this.tasks) {
      if (task.children) continue;
      if (task.leftOut) entry.mode = "skip";
      // A proxy keeps the function's length, by which Jest knows whether it takes `done`.
      const apply = (...call) => this.concurrent.run(task, Reflect.apply, ...call);
      if (entry.concurrent && entry.fn) entry.fn = new Proxy(entry.fn, { apply });
    }
  }

  finish(test, ran) {
    const task = this.tasks.get(test);
    if (!ran) return this.events.result(task, { status: "skipped" });
    const errors = test.errors.map((entry) => this.errorOf(...[entry].flat()));
    const failureMessages = errors.map(({ stack }) => stack);
    const summary = { ancestorTitles: [], title: task.title, failureMessages, failureDetails: [] };
    this.held.set(test, {
      status: errors.length > 0 ? "failed" : "passed",
      duration_ms: test.duration ?? undefined,
      flaky: test.invocations > 1,
      errors,
      failure: this.circus.formatResultsErrors([summary], ...this.formatting) ?? "",
    });
    // By the time of a retry, another project's result may share the position, so only the last try is told.
    if (errors.length === 0 || !retriesTests(this.environment)) this.tell(test);
  }

  tell(test) {
    this.events.result(this.tasks.get(test), { ...this.held.get(test), retry: this.told.has(test) });
    this.held.delete(test);
    this.told.add(test);
  }

  errorOf(thrown, origin) {
    return errorOf(this.events.file, this.circus.pretty, thrown, origin);
  }

  /** The file did not load, or failed outside its tests. */
  broken(error, text = this.circus.formatExecError(error, ...this.formatting)) {
    const errors = this.outside.length > 0 ? this.outside : errorsOutsideTests(this.events.file, error);
    this.events.result(undefined, { status: "failed", errored: true, errors, failure: text });
  }
}

/** Jest's JSON report cannot hold a cycle or a BigInt, which a failed comparison may have kept. */
function dropUnwritableDetails({ testResults }) {
  for (const test of testResults) {
    try {
      JSON.stringify(test.failureDetails);
    } catch {
      test.failureDetails = [];
    }
  }
}

/** Without workers, tests see Jest's own command line, and those of a command-line program may parse it. */
function hideAddedArguments({ argv }) {
  const at = argv?.indexOf(plan.added?.[0]) ?? -1;
  if (at >= 0) argv.splice(at, plan.added.length);
}

module.exports = async function runFile(globalConfig, config, environment, runtime, testPath, ...rest) {
  let circus;
  try {
    circus = loadCircus(config.rootDir);
  } catch (error) {
    giveUp(error);
  }
  const listener = new Listener(globalConfig, config, environment, testPath, circus);
  const detailOf = (test) => listener.events.detailOf(listener.tasks.get(test));
  const coverage =
    plan.coverage &&
    require("./jest-coverage.cjs").recordCoverage(
      globalConfig,
      config,
      environment,
      runtime,
      testPath,
      detailOf,
    );
  const usersHandler = environment.handleTestEvent?.bind(environment);
  environment.handleTestEvent = (event, state) => {
    const listen = () => {
      listener.handle(event, state);
      coverage?.handle(event);
    };
    // The environment may skip a test or add an error, so it goes first. Jest does not await a definition.
    const pending = usersHandler?.(event, state);
    return pending?.then && event.name !== "start_describe_definition" ? pending.then(listen) : listen();
  };
  hideAddedArguments(environment.global.process);
  overhear(environment.global.console, (text, origin) => listener.print(text, origin));
  if (plan.scratch) rewriteSources(runtime);
  if (plan.values?.parser)
    require("./trace-runtime.cjs").installRuntime(environment.global, () => listener.owner());
  const reportInputs = recordFile(testPath);
  try {
    const result = await circus.run(globalConfig, config, environment, runtime, testPath, ...rest);
    if (result.testExecError) listener.broken(result.testExecError, result.failureMessage ?? undefined);
    dropUnwritableDetails(result);
    coverage?.finish();
    return result;
  } catch (error) {
    listener.broken(error);
    throw error;
  } finally {
    reportInputs?.();
  }
};
