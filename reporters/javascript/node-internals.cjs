// All that is used of node:test's private parts. No public interface selects a test by more than its own
// title on Node 20, or says which file's run defined it, or gives a file's results before those ahead of it end.
const { createHook, executionAsyncResource } = require("node:async_hooks");

const METHODS = ["start", "run", "addReadySubtest", "duration"];
const FILTERED = /^(test name does not match pattern|'only' option not set)$/;

const isSuite = (test) => test.reportedType === "suite";
const isTopLevel = (test) => !test.parent.parent;
const titleOf = (test) => test.name;
const parentOf = (test) => test.parent;
const childrenOf = (test) => (isSuite(test) ? test.subtests : undefined);
const fileOf = (test) => test.entryFile ?? process.argv[1];
const topLevelOf = (test) => test.root.subtests.filter((other) => fileOf(other) === fileOf(test));

/** A suite's function may be asynchronous. */
async function built(test) {
  await test.buildSuite;
  for (const child of test.subtests) await built(child);
}

function leaveOut(test) {
  Object.assign(test, {
    skipped: true,
    filteredByName: true,
    message: "not selected",
    fn() {},
    subtests: [],
  });
  Object.assign(test.hooks, { before: [], after: [] });
}

/** Nothing for a test that the user's own filter left out. */
function verdictOf(test) {
  if (test.filtered || (test.skipped && FILTERED.test(test.message))) return undefined;
  const { passed, skipped, isTodo: todo, error } = test;
  return { passed, skipped, todo, error: passed ? undefined : error, duration_ms: test.duration() };
}

/** For each async resource, the test that made it. Only followed once tests can overlap, since that slows promises. */
const makers = new WeakMap();
const makerHook = createHook({
  init: (_id, _type, _trigger, resource) => makers.set(resource, testInScope()),
});

/** The test whose code is running, if that is known. A test is the async resource in which its function is called. */
function testInScope() {
  const resource = executionAsyncResource();
  return typeof resource.createSubtest === "function" ? resource : makers.get(resource);
}

function followOverlaps(test) {
  if (test.parent.concurrency > 1) makerHook.enable();
}

/** With `selects`, tests wait until all that are known have been defined, and run if `on.wanted` agrees. */
function follow(on, selects) {
  let patched = false;
  const init = (_id, type, _trigger, test) => {
    if (type !== "Test" || typeof test.createSubtest !== "function") return;
    if (!patched) patch(Object.getPrototypeOf(test), on, selects);
    patched = true;
    on.defined(test);
  };
  createHook({ init }).enable();
}

function patch(prototype, on, selects) {
  const missing = METHODS.find((name) => typeof prototype[name] !== "function");
  if (missing) on.unusable(new Error(`its tests have no ${missing}`));
  const { start, run, addReadySubtest } = prototype;
  let building;
  function startIfWanted(test) {
    if (!on.wanted(test)) leaveOut(test);
    return start.call(test);
  }
  if (selects) {
    prototype.start = function () {
      if (!isTopLevel(this)) return startIfWanted(this);
      building ??= built(this.root).then(() => {
        building = undefined;
      });
      return building.then(() => startIfWanted(this));
    };
  }
  prototype.run = function (...args) {
    // Hooks and the root have no parent.
    if (this.parent && !this.skipped) on.started(this);
    return run.apply(this, args);
  };
  prototype.addReadySubtest = function (test) {
    on.ended(test, verdictOf(test));
    return addReadySubtest.call(this, test);
  };
}

module.exports = {
  childrenOf,
  fileOf,
  follow,
  followOverlaps,
  isSuite,
  isTopLevel,
  parentOf,
  testInScope,
  titleOf,
  topLevelOf,
};
