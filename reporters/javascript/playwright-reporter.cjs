// A reporter for Playwright Test. It uses only the public interface.
const { writeFileSync } = require("node:fs");
const { FileEvents, emit, isWanted, plan } = require("./events.cjs");
const { errorOf, textOf } = require("./playwright-text.cjs");

const TEST_FILE = /\.(spec|test|setup|e2e)\.\w+$/;

class Reporter {
  /** For each test, its file's events and its task. */
  places = new Map();
  reported = new Set();
  failedFiles = new Set();
  failedOutsideTests = false;

  printsToStdio() {
    return false;
  }

  /** Older versions do not call this, and select by their command line. */
  preprocess({ config, suite, testRun }) {
    this.collect(config, suite, testRun);
  }

  onBegin(config, suite) {
    this.planned = suite.allTests();
    this.collect(config, suite);
    if (plan.values) this.prepareWorkers();
  }

  /** Only a worker can tell which line printed a text. It inherits Node's options, and knows its test by id. */
  prepareWorkers() {
    const addresses = [...this.places].map(([{ id }, { events, task }]) => [
      id,
      events.ownerOf(task).address(),
    ]);
    writeFileSync(plan.values.addresses, JSON.stringify(addresses));
    process.execArgv.push(`--require=${require.resolve("./playwright-worker.cjs")}`);
  }

  collect(config, root, testRun) {
    for (const [number, project] of root.suites.entries()) {
      for (const [round, file] of project.suites.entries()) {
        if (this.places.has(file.allTests()[0])) continue;
        const events = new FileEvents(file.location.file, `${testRun ? "" : "late "}${number} ${round}`);
        const tasks = new Map();
        const top = tasksIn(file, events.file, tasks);
        if (testRun && !isWanted(events.file) && exclude(testRun, file)) continue;
        events.collected(top);
        for (const [test, whole] of tasks) {
          const task = config.projects.length > 1 ? events.partOf(whole, project.title || "default") : whole;
          // A set-up project runs whole.
          if (task.leftOut && !exclude(testRun, test)) task.leftOut = false;
          this.places.set(test, { events, task });
        }
      }
    }
  }

  onTestBegin(test) {
    const { events, task } = this.places.get(test);
    events.start(task);
  }

  onTestEnd(test, result) {
    const { events, task } = this.places.get(test);
    const expected = result.status === test.expectedStatus;
    const unrun = !expected && /^(interrupted|skipped)$/.test(result.status);
    // A failed hook, or an earlier test of a serial group, kept this test from starting.
    const blocked = unrun && result.status === "skipped" && this.failedFiles.has(events);
    // Otherwise the run was cut short. A retry that is blocked leaves the earlier try's result.
    if (unrun && (!blocked || this.reported.has(test))) return events.interrupt(task);
    const status = result.status === "skipped" ? "skipped" : expected ? "passed" : "failed";
    if (status === "failed") this.failedFiles.add(events);
    const errors = result.errors.length > 0 ? result.errors : [{ message: "Expected to fail, but passed." }];
    events.print(task, textOf(result));
    events.result(task, {
      status,
      duration_ms: result.duration,
      errors: status === "failed" ? errors.map((error) => errorOf(error, test.location)) : [],
      retry: this.reported.has(test),
      blocked,
    });
    this.reported.add(test);
  }

  onError(thrown) {
    const error = errorOf(thrown);
    if (/^(Error: )?No tests found/.test(error.message)) return;
    this.failedOutsideTests = true;
    const file = !this.places.size && error.frames.findLast((frame) => TEST_FILE.test(frame.path))?.path;
    const outcome = { status: "failed", errored: true, errors: [error], failure: thrown.stack };
    if (file) new FileEvents(file, "").result(undefined, outcome);
    else emit({ event: "error", message: error.message, detail: { frames: error.frames } });
  }

  onEnd() {
    const count = (outcome) => [...this.reported].filter((test) => test.outcome() === outcome).length;
    const exhaustive = !this.failedOutsideTests && this.planned?.every((test) => this.reported.has(test));
    emit({
      event: "finished",
      exhaustive: exhaustive || undefined,
      counts: { passed: count("expected") + count("flaky"), failed: count("unexpected") },
    });
  }
}

/** Also fills `tasks`, by test. A group without a title does not count as a group. */
function tasksIn(suite, file, tasks) {
  const taskOf = ({ title, location }) => ({
    title,
    line: location?.file === file ? location.line - 1 : undefined,
  });
  return [
    ...suite.tests.map((test) => tasks.set(test, taskOf(test)).get(test)),
    ...suite.suites.flatMap((inner) => {
      const children = tasksIn(inner, file, tasks);
      return inner.title ? { ...taskOf(inner), children } : children;
    }),
  ];
}

function exclude(testRun, testOrSuite) {
  try {
    testRun.exclude(testOrSuite);
    return true;
  } catch {
    return false;
  }
}

module.exports = Reporter;
