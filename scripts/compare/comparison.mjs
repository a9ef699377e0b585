import { pair } from "./pairing.mjs";
import { labelOf, shownBy } from "./shown.mjs";

/** Holds each of the plugin's runs against the one bare run, and prints what differs. */
export class Comparison {
  differences = 0;

  constructor(options, bare, { trees, notices }, print = console.log) {
    Object.assign(this, { options, bare, print, suite: shownBy(trees, options) });
    const { pairs, missing, unasked } = pair(bare.tests, this.suite.tests, options.runner);
    this.pairs = pairs;
    this.unpaired = missing;
    this.begin("suite", notices);
    for (const { bare: tests, shown, status, loose } of pairs) {
      this.checkStatus(status, shown);
      if (loose && options.verbose) print(`  paired   ${tests[0].keys[0]}  with  ${labelOf(shown)}`);
    }
    const strays = unasked.filter((test) => !options.runner.isHost?.(test));
    this.checkRest(missing, strays, this.suite.faults);
    if (bare.failed && !trees.some(({ status }) => status === "failed")) {
      this.differ("status", "the runner failed, and the top of the suite did not");
    }
  }

  /**
   * `target.pairs` must run, and so must `target.unpaired`, which the suite's run did not show.
   * Where no listed test is at the cursor, more may run if the user is told.
   */
  checkPart(target, { trees, notices }) {
    const { tests, faults } = shownBy(trees, this.options);
    this.begin(target.line ? `cursor ${target.file}:${target.line}` : `file ${target.file}`, notices);
    const left = new Map(tests.map((test) => [test.id, test]));
    const others = [...(target.unpaired ?? [])];
    for (const { bare, shown, status } of target.pairs) {
      if (left.has(shown.id)) this.checkStatus(status, left.get(shown.id));
      else others.push(...bare);
      left.delete(shown.id);
    }
    // An id may hold a value that differs from run to run. A test that the suite showed is never such a one.
    const known = new Set(this.suite.tests.map(({ id }) => id));
    const renamed = [...left.values()].filter(({ id }) => !known.has(id));
    const { pairs, missing } = pair(others, renamed, this.options.runner);
    for (const { shown, status } of pairs) {
      this.checkStatus(status, shown);
      left.delete(shown.id);
    }
    const excused = (test) =>
      (target.unlisted && notices.length > 0) ||
      this.options.runner.isHost?.(test) ||
      this.options.runner.isPrerequisite?.(test, this.options);
    this.checkRest(
      missing,
      [...left.values()].filter((test) => !excused(test)),
      faults,
    );
  }

  /** Nobody edits the project, so a result that is stale took the run's own doing for a change. */
  checkCurrent(files, when) {
    if (files.length > 0) this.differ("stale", `${when}, in ${files[0]} (files: ${files.length})`);
  }

  counts() {
    const { tests } = this.bare;
    const count = (status) => `${tests.filter((test) => test.status === status).length} ${status}`;
    const loose = this.pairs.filter((one) => one.loose).length;
    const sums = ["passed", "failed", "skipped"].map(count).join(", ");
    return `${tests.length} tests (${sums}), ${loose} paired by a looser key`;
  }

  begin(title, notices) {
    this.print(title);
    for (const notice of notices) this.print(`  notice   ${notice.replaceAll("\n", " ")}`);
  }

  checkStatus(status, shown) {
    if (status === shown.status) return;
    this.differ(
      "status",
      `${labelOf(shown)}: ${status} in the runner, ${shown.status} here${causeOf(shown)}`,
    );
  }

  checkRest(missing, unasked, faults) {
    for (const { keys, status } of missing) this.differ("missing", `${keys[0]} (${status})`);
    for (const test of unasked) this.differ("unasked", `${labelOf(test)} (${test.status})`);
    for (const fault of faults) {
      const text = `${labelOf(fault)} failed outside any test${causeOf(fault)}`;
      if (this.bare.failed) this.print(`  note     ${text}`);
      else this.differ("status", text);
    }
  }

  differ(kind, text) {
    this.differences++;
    this.print(`  ${kind.toUpperCase().padEnd(8)} ${text}`);
  }
}

const causeOf = ({ message }) => (message ? `: ${message.replace(/\s+/g, " ").slice(0, 200)}` : "");
