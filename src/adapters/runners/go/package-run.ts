import { BoundedText } from "../../../base/bounded-text.ts";
import { fileOf } from "../../../tree/navigate.ts";
import type { Position, Status } from "../../../tree/types.ts";
import type { Report } from "../../contract.ts";
import type { ValueFeed } from "../../values.ts";
import { Crash, withoutClosing } from "./crashes.ts";
import { FailureLocator, type RunningTest } from "./failure-locator.ts";
import { buildErrors } from "./failures.ts";
import type { PathOf } from "./frames.ts";
import { GocheckReader } from "./gocheck.ts";
import { TestLogs } from "./logs.ts";
import type { GoModule } from "./module.ts";
import type { GoPackage } from "./package.ts";

const FRAMING = /^=== (RUN|PAUSE|CONT|NAME) /;

/** Follows the test binary of one package. */
export class PackageRun {
  private readonly running = new Map<string, RunningTest>();
  private readonly starts = new Map<Position, number>();
  private readonly locator: FailureLocator;
  private readonly gocheck: GocheckReader;
  private readonly outside = new BoundedText();
  private readonly pathOf: PathOf;
  private anyFailed = false;
  private panicked?: string;
  /** The last test to end, if it is a failed example. */
  private failedExample?: RunningTest;

  constructor(
    private readonly tests: GoPackage,
    private readonly report: Report,
    module: GoModule,
    private readonly values?: ValueFeed,
  ) {
    this.pathOf = (printed) => module.fileNamed(printed, tests.dir);
    this.locator = new FailureLocator(tests, report, this.pathOf);
    this.gocheck = new GocheckReader(tests, report, this.pathOf);
  }

  start(name: string): void {
    // A benchmark that passes has no verdict.
    if (name.startsWith("Benchmark")) return;
    const parent = this.parentOf(name);
    const rivals = this.tests.named(name);
    const count = (rivals[0] && this.starts.get(rivals[0])) ?? 0;
    if (rivals[0] && rivals[1]) this.starts.set(rivals[0], count + 1);
    const below = rivals.filter((rival) => parent && rival.parent === parent.position);
    const listed = below[count % below.length] ?? rivals[count % rivals.length];
    const position = listed
      ? this.tests.runOf(listed, name)
      : parent
        ? this.tests.learn(parent.position, name.slice(parent.name.length + 1))
        : this.tests.learnTest(name);
    this.report.started(position);
    const [own, all] = [new BoundedText(), new BoundedText()];
    const sources = { pathOf: this.pathOf, linesOf: this.locator.linesOf };
    const logs = this.values && new TestLogs(this.values, position, sources);
    this.running.set(name, { name, position, parent, paused: false, own, all, logs });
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
      test.logs?.read(text);
      if (this.tests.hosts?.starters.get("gocheck")?.includes(test.name))
        this.gocheck.read(text, test.position);
    }
  }

  finish(name: string, status: Status, seconds: number | undefined): void {
    const test = this.running.get(name);
    if (!test) return;
    this.running.delete(name);
    const { position, parent } = test;
    const [own, output] = [String(test.own), String(test.all)];
    const durationMs = seconds === undefined ? undefined : Math.round(seconds * 1000);
    const failed = status === "failed";
    test.logs?.end(!failed);
    const errors = failed ? this.locator.errorsIn(own, position) : [];
    test.outcome = { status, durationMs, errors, output };
    if (parent) parent.lastChild = test;
    if (output || failed) parent?.all.add(`--- ${status}: ${name}\n${output}`);
    const crash = failed && Crash.in(String(test.afterVerdict ?? ""), this.pathOf);
    if (crash) this.blamePanic(test, crash);
    this.failedExample = failed && !crash && name.startsWith("Example") ? test : undefined;
    // The parents of a subtest pass even if the filter matched none of their children.
    if (status === "passed" && !test.lastChild && this.tests.leadsOn(name, position)) {
      this.report.interrupted(position);
      return;
    }
    this.report.result(position, test.outcome);
    this.tests.ended.add(position);
    // Under a focus, the test has run only some of its specs.
    if (!this.tests.hosts?.focus.length) this.tests.finished.add(position);
    this.locator.ran.add(fileOf(position) ?? position);
    this.anyFailed ||= failed;
  }

  /** The binary has ended. Its failure must show somewhere, even if no test reported one. */
  end(passed: boolean): void {
    this.gocheck.settle();
    const open = [...this.running.values()];
    for (const { position, logs } of open) {
      logs?.end(false);
      this.report.interrupted(position);
    }
    if (open.length === 0 && this.failedExample) this.blameExample(this.failedExample);
    if (this.panicked) {
      this.report.warn(`The test binary ended during ${this.panicked}, so any later tests did not run.`);
    } else if (open.length > 0) this.locator.cutOff(open, String(this.outside));
    else if (!passed && !this.anyFailed) this.locator.failOutsideTests(String(this.outside));
  }

  failToBuild(output: string, cwd: string): void {
    this.locator.failFiles(output, (file) => buildErrors(output, cwd, file.path));
  }

  /** A title may hold slashes, so the parent is the innermost test that is able to start another. */
  private parentOf(name: string): RunningTest | undefined {
    for (let end = name.lastIndexOf("/"); end > 0; end = name.lastIndexOf("/", end - 1)) {
      const parent = this.running.get(name.slice(0, end));
      if (parent && !parent.paused) return parent;
    }
    return undefined;
  }

  /** Go prints an example's panic after its result, as the package's output. */
  private blameExample({ name, position, outcome }: RunningTest): void {
    const crash = Crash.in(String(this.outside), this.pathOf);
    if (!crash?.text.includes("testing.runExample")) return;
    this.panicked = name;
    const output = (outcome?.output ?? "") + withoutClosing(crash.text);
    this.report.result(position, {
      ...outcome,
      status: "failed",
      errors: [crash.errorFor(position)],
      output,
      amends: true,
    });
  }

  /** Go prints a subtest's panic only once it has failed that test and all its parents. */
  private blamePanic(top: RunningTest, crash: Crash): void {
    let test = top;
    const inSubtest = !crash.text.includes(`.${top.name}(`);
    while (inSubtest && test.lastChild?.outcome?.status === "failed") {
      if (test !== top && test.lastChild.outcome.errors?.length) break;
      test = test.lastChild;
    }
    this.panicked = test.name;
    const error = crash.errorFor(test.position);
    if (test === top) top.outcome?.errors?.push(error);
    else this.report.result(test.position, { status: "failed", errors: [error], output: crash.text });
  }
}
