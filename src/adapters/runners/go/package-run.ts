import { BoundedText } from "../../../base/bounded-text.ts";
import { readText } from "../../../base/project-files.ts";
import { fileOf, lineage } from "../../../tree/navigate.ts";
import type { Position, Status, TestError } from "../../../tree/types.ts";
import type { Outcome, Report } from "../../contract.ts";
import { buildErrors, crashError, crashIn, loggedErrors } from "./failures.ts";
import type { GoPackage } from "./package.ts";

/** A test between its start and its result. */
interface Running {
  name: string;
  /** Absent if its file is not in the tree. */
  position?: Position;
  parent?: Running;
  paused: boolean;
  own: BoundedText;
  /** With what its subtests printed. */
  all: BoundedText;
  /** Output after the verdict: a panic's text, or what an example should have printed. */
  afterVerdict?: BoundedText;
  lastChild?: Running;
  outcome?: Outcome;
}

const FRAMING = /^=== (RUN|PAUSE|CONT|NAME) /;

/** Follows the test binary of one package. */
export class PackageRun {
  private readonly running = new Map<string, Running>();
  private readonly starts = new Map<string, number>();
  private readonly failed = new Set<Position>();
  private readonly sources = new Map<string, string[] | undefined>();
  private readonly outside = new BoundedText();
  private readonly aboveTargets: Set<Position>;
  private panicked?: string;

  constructor(
    private readonly tests: GoPackage,
    private readonly report: Report,
  ) {
    this.aboveTargets = new Set(tests.targets.flatMap((target) => lineage(target).slice(1)));
  }

  start(name: string): void {
    // A benchmark that passes has no verdict.
    if (name.startsWith("Benchmark")) return;
    const parent = this.parentOf(name);
    const rivals = this.tests.named(name);
    const count = this.starts.get(name) ?? 0;
    if (rivals.length > 1) this.starts.set(name, count + 1);
    const above = parent?.position;
    const position =
      rivals.find((rival) => above && rival.parent === above) ??
      rivals[count % rivals.length] ??
      (above && this.tests.learn(above, name.slice(parent.name.length + 1)));
    const [own, all] = [new BoundedText(), new BoundedText()];
    this.running.set(name, { name, position, parent, paused: false, own, all });
  }

  pause(name: string, paused: boolean): void {
    const test = this.running.get(name);
    if (test) test.paused = paused;
  }

  print(name: string | undefined, text: string): void {
    const test = this.running.get(name ?? "");
    if (FRAMING.test(text)) return;
    if (!test) this.outside.add(text);
    else if (/^--- (PASS|FAIL|SKIP): /.test(text) && text.startsWith(`${name} (`, 10)) {
      test.afterVerdict = new BoundedText();
    } else {
      for (const sink of [test.own, test.all, test.afterVerdict]) sink?.add(text);
    }
  }

  finish(name: string, status: Status, seconds: number | undefined): void {
    const test = this.running.get(name);
    if (!test) return;
    this.running.delete(name);
    const { position, parent } = test;
    const output = String(test.all);
    const durationMs = seconds === undefined ? undefined : Math.round(seconds * 1000);
    const errors = status === "failed" && position ? this.errorsIn(String(test.own), position) : [];
    test.outcome = { status, durationMs, errors, output };
    if (parent) parent.lastChild = test;
    if (output || status === "failed") parent?.all.add(`--- ${status}: ${name}\n${output}`);
    // The parents of a subtest pass even if the filter matched none of their children.
    if (status !== "passed" || test.lastChild || !position || !this.aboveTargets.has(position))
      this.tell(test);
    const crash = status === "failed" && crashIn(String(test.afterVerdict ?? ""));
    if (crash) this.blamePanic(test, crash);
  }

  /** The binary has ended. Its failure must show somewhere, even if no test reported one. */
  end(passed: boolean): void {
    if (passed) return;
    const open = [...this.running.values()];
    const text = [this.outside, ...open.map(({ own }) => own)].join("");
    const crash = crashIn(text);
    const active = open.filter((test) => !test.paused && !open.some(({ parent }) => parent === test));
    for (const test of this.panicked ? [] : active) {
      const { position, all } = test;
      if (!position) continue;
      const cause = crash
        ? crashError(crash, position)
        : { message: "The test binary exited during this test." };
      const output = crash && !String(all).includes(crash) ? all + crash : String(all);
      const errors = [cause, ...this.errorsIn(String(test.own), position)];
      test.outcome = { status: "failed", errored: true, errors, output };
      this.tell(test);
    }
    const culprit = this.panicked ?? active.map(({ name }) => name).join(", ");
    if (culprit) this.report.warn(`The test binary ended during ${culprit}, so any later tests did not run.`);
    if (this.failed.size > 0) return;
    this.failFiles(text, (file) => [crash ? crashError(crash, file) : { message: text.trim() }]);
  }

  failToBuild(output: string, cwd: string): void {
    this.failFiles(output, (file) => buildErrors(output, cwd, file.path));
  }

  private failFiles(output: string, errorsFor: (file: Position) => TestError[]): void {
    for (const file of new Set(this.tests.targets.map((target) => fileOf(target) ?? target))) {
      this.report.result(file, { status: "failed", errored: true, errors: errorsFor(file), output });
    }
  }

  /** A title may hold slashes, so the parent is the innermost test that is able to start another. */
  private parentOf(name: string): Running | undefined {
    for (let end = name.lastIndexOf("/"); end > 0; end = name.lastIndexOf("/", end - 1)) {
      const parent = this.running.get(name.slice(0, end));
      if (parent && !parent.paused) return parent;
    }
    return undefined;
  }

  /** Go prints a subtest's panic only once it has failed that test and all its parents. */
  private blamePanic(top: Running, crash: string): void {
    let test = top;
    const inSubtest = !crash.includes(`.${top.name}(`);
    while (inSubtest && test.lastChild?.outcome?.status === "failed") {
      if (test !== top && test.lastChild.outcome.errors?.length) break;
      test = test.lastChild;
    }
    this.panicked = test.name;
    const { position, outcome } = test;
    if (!position || !outcome) return;
    const errors = [...(outcome.errors ?? []), crashError(crash, position)];
    test.outcome = { ...outcome, errors, output: test === top ? outcome.output : outcome.output + crash };
    this.tell(test);
  }

  private tell({ position, outcome }: Running): void {
    // With `-count`, a test runs several times, and one failure stands.
    if (!position || !outcome || (outcome.status !== "failed" && this.failed.has(position))) return;
    if (outcome.status === "failed") this.failed.add(position);
    this.report.result(position, outcome);
  }

  private errorsIn(output: string, position: Position): TestError[] {
    return loggedErrors(output, position, (file) => {
      if (!this.sources.has(file)) this.sources.set(file, readText(file)?.split("\n"));
      return this.sources.get(file);
    });
  }
}
