import type { BoundedText } from "../../../base/bounded-text.ts";
import { readText } from "../../../base/project-files.ts";
import { fileOf, subtree } from "../../../tree/navigate.ts";
import type { Position, TestError } from "../../../tree/types.ts";
import type { Outcome, Report } from "../../contract.ts";
import { Crash, withoutClosing } from "./crashes.ts";
import { loggedErrors, raceErrors } from "./failures.ts";
import type { PathOf } from "./frames.ts";
import type { TestLogs } from "./logs.ts";
import type { GoPackage } from "./package.ts";

/** A test between its start and its result. */
export interface RunningTest {
  name: string;
  position: Position;
  parent?: RunningTest;
  paused: boolean;
  own: BoundedText;
  /** With what its subtests printed. */
  all: BoundedText;
  /** Output after the verdict: a panic's text, or what an example should have printed. */
  afterVerdict?: BoundedText;
  logs?: TestLogs;
  lastChild?: RunningTest;
  outcome?: Outcome;
}

const LAST_LINES = 5;

/** Finds the place and the cause of a package's failures. */
export class FailureLocator {
  /** The files in which a test has ended. */
  readonly ran = new Set<Position>();
  private readonly sources = new Map<string, string[] | undefined>();

  constructor(
    private readonly tests: GoPackage,
    private readonly report: Report,
    private readonly pathOf: PathOf,
  ) {}

  /** The binary failed, though none of its tests did. */
  failOutsideTests(output: string): void {
    const crash = Crash.in(output, this.pathOf);
    const races = raceErrors(output, this.pathOf);
    const message = withoutClosing(output) || "The test binary exited with an error, and gave no reason";
    const errorsFor = (file: Position): TestError[] =>
      crash ? [crash.errorFor(file)] : races.length > 0 ? races : [{ message }];
    this.failFiles(output, errorsFor, [...this.ran]);
  }

  /** The binary ended while tests were running. One of them is blamed only if it must be the cause. */
  cutOff(open: RunningTest[], outside: string): void {
    const output = [...open.map(({ own }) => own), outside].join("");
    const crash = Crash.in(output, this.pathOf);
    const innermost = (tests: RunningTest[]): RunningTest[] =>
      tests.filter((test) => !tests.some(({ parent }) => parent === test));
    const active = innermost(open).filter(({ paused }) => !paused);
    const implicated = innermost(open.filter(({ position }) => crash?.implicates(position)));
    // A goroutine may be left from an earlier test.
    const alone = active.length === 1 && (!crash || this.ran.size === 0 || crash.isInTest);
    const suspects = alone ? active : implicated.length === 1 ? implicated : [];
    const blamed = crash?.isStandstill ? active : suspects;
    const lastWords = withoutClosing(output).split("\n").slice(-LAST_LINES).join("\n");
    const exited = (when: string): TestError => ({
      message: `The test binary exited during ${when}${lastWords ? `:\n${lastWords}` : "."}`,
    });
    for (const { position, own, all } of blamed) {
      const errors = [
        crash?.errorFor(position) ?? exited("this test"),
        ...this.errorsIn(String(own), position),
      ];
      const shown = crash && !String(all).includes(crash.message) ? all + crash.text : String(all);
      this.report.result(position, { status: "failed", errored: true, errors, output: shown });
    }
    const names = (blamed.length > 0 ? blamed : active).map(({ name }) => name).join(", ") || "its tests";
    const cause = crash ? crash.message.split("\n")[0] : lastWords.split("\n").at(-1);
    this.report.warn(
      `The test binary ended during ${names}, so any later tests did not run${cause ? `: ${cause}` : "."}`,
    );
    if (blamed.length > 0) return;
    const sources = this.tests
      .files()
      .filter((file) => subtree(file).some((test) => crash?.implicates(test)));
    const files = sources.length > 0 ? sources : open.map(({ position }) => position);
    this.failFiles(output, (file) => [crash?.errorFor(file) ?? exited(names)], files);
  }

  /** Fails the files of `culprits`, or else those that were to run. */
  failFiles(output: string, errorsFor: (file: Position) => TestError[], culprits: Position[] = []): void {
    const files = (culprits.length > 0 ? culprits : this.tests.targets).map((part) => fileOf(part) ?? part);
    for (const file of files.length > 0 ? new Set(files) : [this.report.place({ names: [] })]) {
      this.report.result(file, { status: "failed", errored: true, errors: errorsFor(file), output });
    }
  }

  errorsIn(output: string, position: Position): TestError[] {
    return [...raceErrors(output, this.pathOf), ...loggedErrors(output, position, this.pathOf, this.linesOf)];
  }

  linesOf = (file: string): string[] | undefined => {
    if (!this.sources.has(file)) this.sources.set(file, readText(file)?.split("\n"));
    return this.sources.get(file);
  };
}
