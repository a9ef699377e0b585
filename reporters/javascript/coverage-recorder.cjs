// Cuts the run of one test file into slices, each with the tests that were running. coverage-feed.cjs reads them.
const { randomUUID } = require("node:crypto");
const { mkdirSync, writeFileSync } = require("node:fs");
const path = require("node:path");

/** Reading V8's counters takes milliseconds, so a test's slice stays open until something else begins. */
class Recorder {
  slices = [];
  running = new Set();
  tests = new Set();
  /** The open slice may hold work that other tests of the file depend on. */
  wide = false;

  constructor(dir, counters) {
    this.dir = dir;
    this.counters = counters;
  }

  /** `test` is the `detail` of its address. Tests that overlap share a slice. */
  enter(test) {
    if (this.running.size === 0) this.cut();
    this.running.add(test);
    this.tests.add(test);
  }

  leave(test) {
    this.running.delete(test);
  }

  /** The code that follows belongs to no test, such as a `beforeAll`. */
  outside() {
    if (this.running.size > 0) this.wide = true;
    else if (this.tests.size > 0) this.cut();
  }

  cut() {
    const { counts, loaded } = this.counters.take();
    // A module that one test loads stays loaded for the next.
    this.slices.push({ tests: [...this.tests], wide: this.wide || loaded, counts });
    this.tests.clear();
    this.wide = false;
  }

  /** With `shared`, other test files use the same modules. With `byFile`, the slices' tests are not to be trusted. */
  finish(file, { shared = false, byFile = false } = {}) {
    this.cut();
    const slices = byFile ? this.slices.map(({ counts }) => ({ tests: [], counts })) : this.slices;
    mkdirSync(this.dir, { recursive: true });
    writeFileSync(path.join(this.dir, `${randomUUID()}.slices`), JSON.stringify({ file, shared, slices }));
  }
}

module.exports = { Recorder };
