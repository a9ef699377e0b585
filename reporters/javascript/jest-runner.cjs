// A `testRunner` that hands each file to jest-circus and listens to its events. Unlike a reporter, it takes
// the place of none of the user's, can select tests by location, and knows which test printed what.
const { AsyncLocalStorage } = require("node:async_hooks");
const { createRequire } = require("node:module");
const path = require("node:path");
const { FileEvents, plan } = require("./events.cjs");
const { framesOf } = require("./frames.cjs");
const { overhear } = require("./jest-console.cjs");
const { markLeftOut } = require("./placement.cjs");

/** Follows Jest's own dependencies, since a strict package manager shows jest-circus to no one else. */
function findCircus(rootDir) {
  for (const start of [require.main?.filename, path.join(rootDir, "package.json")].filter(Boolean)) {
    let from = start;
    for (const name of ["jest", "@jest/core", "jest-config", "jest-circus/runner"]) {
      try {
        from = createRequire(from).resolve(name);
        if (name === "jest-circus/runner") return from;
      } catch {
        // A flat node_modules has the next one all the same.
      }
    }
  }
  throw new Error(`neotest found no jest-circus from ${rootDir}. It needs Jest 27 or later.`);
}

class Listener {
  constructor(globalConfig, config, testPath, load) {
    this.events = new FileEvents(testPath, config.id ?? config.name);
    this.messages = load("jest-message-util");
    this.pretty = load("pretty-format").format;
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
    }
  }

  print(text) {
    this.events.print(this.concurrent.getStore() ?? this.current, text);
  }

  collect({ rootDescribeBlock, testNamePattern }) {
    const describe = (entry) => {
      const origin = framesOf((this.origins.get(entry) ?? entry.asyncError)?.stack);
      const line = origin.find((frame) => frame.path === this.events.file)?.line;
      this.tasks.set(entry, { title: String(entry.name), line, children: entry.children?.map(describe) });
      return this.tasks.get(entry);
    };
    const tasks = rootDescribeBlock.children.map(describe);
    markLeftOut(tasks, this.events.selection, (fullName) => testNamePattern?.test(fullName) ?? true);
    for (const [entry, task] of this.tasks) {
      if (task.children) continue;
      if (task.leftOut) entry.mode = "skip";
      // A proxy keeps the function's length, by which Jest knows whether it takes `done`.
      const apply = (...call) => this.concurrent.run(task, Reflect.apply, ...call);
      if (entry.concurrent && entry.fn) entry.fn = new Proxy(entry.fn, { apply });
    }
    this.events.collected(tasks);
  }

  finish(test, ran) {
    const task = this.tasks.get(test);
    if (!ran) return this.events.result(task, { status: "skipped" });
    const errors = test.errors.map((entry) => this.errorOf(...[entry].flat()));
    const failureMessages = errors.map(({ stack }) => stack);
    const summary = { ancestorTitles: [], title: task.title, failureMessages, failureDetails: [] };
    this.events.result(task, {
      status: errors.length > 0 ? "failed" : "passed",
      duration_ms: test.duration ?? undefined,
      errors,
      failure: this.messages.formatResultsErrors([summary], ...this.formatting) ?? "",
    });
  }

  /** `origin` is where the test or hook was defined, which is all there is for a timeout. */
  errorOf(thrown, origin) {
    const isError = typeof thrown?.stack === "string" || Boolean(thrown?.message);
    const message = isError
      ? String(thrown.message || thrown)
      : `thrown: ${this.pretty(thrown, { maxDepth: 3 })}`;
    const own = framesOf(thrown?.stack);
    const inFile = own.some((frame) => frame.path === this.events.file);
    const originLines = String(origin?.stack ?? "").replace(/^.*/, "");
    const compared = thrown?.matcherResult ?? (thrown?.code === "ERR_ASSERTION" ? thrown : {});
    const show = (value) => (typeof value === "string" ? value : this.pretty(value));
    const both = "expected" in compared && "actual" in compared;
    return {
      message,
      stack: typeof thrown?.stack === "string" && thrown.stack ? thrown.stack : message + originLines,
      frames: inFile ? own : [...own, ...framesOf(originLines)],
      ...(both ? { expected: show(compared.expected), actual: show(compared.actual) } : {}),
    };
  }

  /** The file did not load, or failed outside its tests. */
  broken(error, text = this.messages.formatExecError(error, ...this.formatting)) {
    const frames = framesOf(error?.stack);
    // Babel gives the place of a syntax error apart from the stack.
    if (error?.loc && error.message?.includes(this.events.file)) {
      frames.unshift({ path: this.events.file, line: error.loc.line - 1 });
    }
    const message = error?.message || String(error?.stack ?? error).split(/\n\s+at /)[0];
    this.events.result(undefined, {
      status: "failed",
      errored: true,
      errors: [{ message, frames }],
      failure: text,
    });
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
  const circus = findCircus(config.rootDir);
  const load = createRequire(circus);
  const listener = new Listener(globalConfig, config, testPath, load);
  const usersHandler = environment.handleTestEvent?.bind(environment);
  environment.handleTestEvent = (event, state) => {
    const listen = () => void listener.handle(event, state);
    // The environment may skip a test or add an error, so it goes first. Jest does not await a definition.
    const pending = usersHandler?.(event, state);
    return pending?.then && event.name !== "start_describe_definition" ? pending.then(listen) : listen();
  };
  hideAddedArguments(environment.global.process);
  overhear(environment.global.console, (text) => listener.print(text));
  try {
    const run = load(circus);
    const result = await (run.default ?? run)(globalConfig, config, environment, runtime, testPath, ...rest);
    if (result.testExecError) listener.broken(result.testExecError, result.failureMessage ?? undefined);
    dropUnwritableDetails(result);
    return result;
  } catch (error) {
    listener.broken(error);
    throw error;
  }
};
