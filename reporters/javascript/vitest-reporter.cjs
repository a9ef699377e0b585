// Reads Vitest's task tree, which has kept its shape from Vitest 1 to 4 while the reporter API changed.
const path = require("node:path");
const { FileEvents, plan } = require("./events.cjs");
const { framesOf } = require("./frames.cjs");
const { markLeftOut } = require("./placement.cjs");
const { describeFile } = require("./vitest-tasks.cjs");
const { restoreReporters } = require("./vitest-user-reporters.cjs");

const STATUSES = { pass: "passed", fail: "failed", skip: "skipped", todo: "skipped" };
const SETUP_FILE = path.join(__dirname, "vitest-setup.mjs").replaceAll(path.sep, "/");

function prepareProject(project) {
  const { config } = project;
  config.includeTaskLocation = true;
  if (plan.debug) Object.assign(config, { testTimeout: 0, hookTimeout: 0 });
  if (plan.files) {
    // On the command line a path is a substring, which also matches `a.test.tsx` and `other/a.test.ts`.
    const wanted = new Set(plan.files);
    const filterFiles = project.filterFiles.bind(project);
    project.filterFiles = (...args) =>
      filterFiles(...args).filter((file) => wanted.has(path.normalize(file)));
  }
  if (Object.keys(plan.selections).length === 0) return;
  if (config.browser?.enabled) {
    // A browser cannot load the set-up file.
    if (plan.namePattern) config.testNamePattern ??= new RegExp(plan.namePattern);
  } else {
    config.setupFiles = [SETUP_FILE, ...config.setupFiles];
    (project.vite ?? project.server).config.server.fs.allow.push(path.dirname(SETUP_FILE));
  }
}

function errorOf(error) {
  const name = error?.name ?? error?.nameStr;
  const text = String(error?.message ?? error);
  const parsed = error?.stacks
    ?.map(({ method, file, line }) => `at ${method} (${file}:${line}:1)`)
    .join("\n");
  const frames = framesOf(parsed || error?.stack);
  // Vite gives the place of a syntax error apart from the stack.
  const source = error?.loc?.file ?? error?.id;
  if (source && error.loc) frames.unshift({ path: path.normalize(source), line: error.loc.line - 1 });
  const compared = error?.diff && typeof error.expected === "string" && typeof error.actual === "string";
  return {
    message: name ? `${name}: ${text}` : text,
    frames,
    ...(compared ? { expected: error.expected, actual: error.actual } : {}),
    detail: error?.diff ?? error?.frame,
  };
}

function failureOf(thrown = []) {
  const errors = thrown.map(errorOf);
  const texts = errors.map(({ message, detail, frames }) => {
    const trace = frames.map((frame) => `  at ${frame.path}:${frame.line + 1}`).join("\n");
    return `${[message, detail, trace].filter(Boolean).join("\n\n")}\n`;
  });
  return { errors, failure: texts.join("\n") };
}

module.exports = class NeotestReporter {
  /** By the id of Vitest's task for the file. */
  files = new Map();

  async onInit(vitest) {
    this.vitest = vitest;
    vitest.config.includeTaskLocation = true;
    for (const project of vitest.projects) prepareProject(project);
    await restoreReporters(vitest);
  }

  onTaskUpdate(packs) {
    for (const [id] of packs) this.update(this.vitest.state.idMap.get(id));
  }

  onUserConsoleLog({ taskId, content }) {
    const task = this.vitest.state.idMap.get(taskId);
    // What is printed while a file loads comes before its tasks are known.
    if (!task?.file || task.file === task) return;
    const run = this.runOf(task.file);
    const entry = run.entries.get(task.id);
    if (!entry) return;
    run.events.print(entry, content);
    // Output can arrive after its test's result.
    if (run.sent.get(task.id) !== "run" && run.sent.delete(task.id)) this.update(task);
  }

  /** Vitest 3 and later. */
  onTestRunEnd(_modules, unhandled) {
    this.finish(unhandled);
  }

  /** Vitest 1 and 2. */
  onFinished(_files, unhandled) {
    this.finish(unhandled);
  }

  finish(unhandled = []) {
    if (this.finished) return;
    this.finished = true;
    const sweep = (task) => {
      this.update(task, true);
      task.tasks?.forEach(sweep);
    };
    this.vitest.state.getFiles().forEach(sweep);
    for (const file of new Set(unhandled.map((error) => error?.VITEST_TEST_PATH).filter(Boolean))) {
      const failure = failureOf(unhandled.filter((error) => error?.VITEST_TEST_PATH === file));
      new FileEvents(file, "unhandled errors").result(undefined, {
        status: "failed",
        errored: true,
        ...failure,
      });
    }
  }

  runOf(file) {
    if (this.files.get(file.id)?.size === file.tasks.length) return this.files.get(file.id);
    const events = new FileEvents(file.filepath, file.id);
    const { tasks, described } = describeFile(file);
    const pattern = this.vitest.config.testNamePattern;
    // Vitest 1 puts the file's own empty name in front.
    markLeftOut(
      tasks,
      events.selection,
      (name) => !pattern || pattern.test(name) || pattern.test(` ${name}`),
    );
    events.collected(tasks);
    const entries = new Map([...described].map(([task, entry]) => [task.id, entry]));
    this.files.set(file.id, { events, entries, sent: new Map(), size: file.tasks.length });
    return this.files.get(file.id);
  }

  update(task, final = false) {
    if (!task) return;
    const { events, entries, sent } = this.runOf(task.file ?? task);
    const entry = entries.get(task.id);
    const { state = task.mode, duration, errors } = task.result ?? {};
    const status = STATUSES[state];
    if (sent.get(task.id) === state) return;
    if (task.tasks) {
      // A suite has a result of its own only if a hook or its loading failed, or if it is an empty `todo`.
      if (status === "failed" && errors?.length)
        events.result(entry, { status, errored: true, ...failureOf(errors) });
      else if (status === "skipped" && entry && task.tasks.length === 0) events.result(entry, { status });
      else return;
    } else if (state === "run" && task.result) events.start(entry);
    // Until a test has its duration, a retry or `fails` may yet turn its state around.
    else if (status && (status === "skipped" || duration !== undefined || final)) {
      events.result(entry, {
        status,
        duration_ms: duration,
        ...failureOf(status === "failed" ? errors : []),
      });
    } else return;
    sent.set(task.id, state);
  }
};
