import { BoundedText } from "../../../base/bounded-text.ts";
import { subtree } from "../../../tree/navigate.ts";
import type { Position, Status, TestError } from "../../../tree/types.ts";
import type { Report } from "../../contract.ts";
import type { PathOf } from "./frames.ts";
import { type GoData, goData } from "./names.ts";
import type { GoPackage } from "./package.ts";

/** A test's own output may precede it on the line. */
const VERDICT = /(PASS|FAIL EXPECTED|FAIL|PANIC|SKIP|MISS): \S.*?:\d+: (\S+)\.([^\s.]+)(?:.*\t([\d.]+)s)?/;
const END = /^(-{70}|(OK|OOPS): \d+ passed.*)$/m;
const ASSERTION = /^(\S.*\.go):(\d+):\n((?: {4}.*\n)*)((?:\.\.\. .*\n)+)/gm;
const PANIC = /^\.\.\. (Panic: .*?)(?: \(PC=\w+\))?$/m;
const PANIC_FRAME = /^(\S.*\.go):(\d+)\n {2}in (.*)/gm;
/** A missed method did not run, since its suite's set-up failed. */
const STATUSES: Record<string, Status | undefined> = {
  PASS: "passed",
  "FAIL EXPECTED": "passed",
  FAIL: "failed",
  PANIC: "failed",
  SKIP: "skipped",
};

/** The listed methods, by gocheck's names for them. */
export function gocheckMethods(tests: GoPackage): Map<string | undefined, Position> {
  const positions = tests.files().flatMap((file) => (tests.builds(file) ? subtree(file) : []));
  return new Map(positions.filter(({ range }) => range).map((position) => [goData(position).text, position]));
}

/** Reads what gocheck prints with `-check.v`: a line for each method, and after a failure's line its log. */
export class GocheckReader {
  private open?: { verdict: RegExpExecArray; log: BoundedText; starter: Position };
  private listed?: Map<string | undefined, Position>;

  constructor(
    private readonly tests: GoPackage,
    private readonly report: Report,
    private readonly pathOf: PathOf,
  ) {}

  read(text: string, starter: Position): void {
    const verdict = VERDICT.exec(text);
    if (verdict || END.test(text)) this.settle();
    if (verdict) this.open = { verdict, log: new BoundedText(), starter };
    this.open?.log.add(text.slice(verdict?.index));
    if (verdict && STATUSES[verdict[1] ?? ""] !== "failed") this.settle();
  }

  settle(): void {
    if (!this.open) return;
    const { verdict, log, starter } = this.open;
    this.open = undefined;
    const [, label = "", suite = "", method = "", seconds] = verdict;
    const status = STATUSES[label];
    if (!status) return;
    const output = String(log);
    const errors = status === "failed" ? this.errorsIn(output) : [];
    if (!method.startsWith("Test")) {
      if (status === "failed") this.report.result(starter, { status, errored: true, errors });
      return;
    }
    const position = this.positionOf(suite, method, starter);
    const durationMs = seconds ? Math.round(Number(seconds) * 1000) : undefined;
    this.report.result(position, { status, errors, output, durationMs });
    this.tests.finished.add(position);
  }

  /** An inherited method gets a child for the suite. One from another package goes under the starter. */
  private positionOf(suite: string, method: string, starter: Position): Position {
    this.listed ??= gocheckMethods(this.tests);
    const text = `${suite}.${method}`;
    const types = this.tests.suites?.family(suite) ?? [suite];
    const declared = types.map((type) => this.listed?.get(`${type}.${method}`)).find(Boolean);
    if (declared && goData(declared).text === text) return declared;
    const data: GoData = { framework: "gocheck", text };
    return this.report.child(declared ?? starter, { type: "test", name: declared ? suite : text, data });
  }

  private errorsIn(log: string): TestError[] {
    const frame = (file = "", line = "", name?: string) => ({
      path: this.pathOf(file),
      line: Number(line) - 1,
      name,
    });
    const [, panic] = PANIC.exec(log) ?? [];
    const stack = [...log.matchAll(PANIC_FRAME)].map(([, file, line, name]) => frame(file, line, name));
    return [
      ...[...log.matchAll(ASSERTION)].map(([, file, line, , said = ""]) => ({
        message: said.replace(/^\.\.\. /gm, "").trim(),
        frames: [frame(file, line)],
        actual: /^\.\.\. obtained .*?= (.*)/m.exec(said)?.[1],
        expected: /^\.\.\. expected .*?= (.*)/m.exec(said)?.[1],
      })),
      ...(panic ? [{ message: panic, frames: stack }] : []),
    ];
  }
}
