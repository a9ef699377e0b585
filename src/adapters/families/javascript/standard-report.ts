import { stripVTControlCharacters } from "node:util";
import { framesOf } from "../../../../reporters/javascript/frames.cjs";
import { flatten, markLeftOut, type Task } from "../../../../reporters/javascript/placement.cjs";
import type { TestError } from "../../../tree/types.ts";
import type { Report } from "../../contract.ts";
import type { JavaScriptReader } from "./reader.ts";
import type { Plan } from "./selection.ts";

export interface Assertion {
  ancestorTitles: string[];
  title: string;
  status: string;
  duration?: number | null;
  failureMessages?: string[] | null;
  location?: { line: number } | null;
}

interface FileReport {
  name: string;
  status: string;
  message: string;
  assertionResults: Assertion[];
}

export interface RunReport {
  numPassedTests: number;
  numFailedTests: number;
  numTotalTests: number;
  testResults: FileReport[];
  /** Only Jest gives this, and only in Jest's report is a suite a file. */
  wasInterrupted?: boolean;
  numTotalTestSuites?: number;
}

/** The report of Jest's `--json`, whose format Vitest's JSON reporter shares. */
export class StandardReport {
  private content?: RunReport;

  constructor(
    private readonly report: Report,
    private readonly reader: JavaScriptReader,
    private readonly plan: Plan,
    private readonly parse: (text: string) => RunReport = JSON.parse,
  ) {}

  /** A runner writes none if it stops early. */
  get written(): boolean {
    return this.content !== undefined;
  }

  /** It counts tests and names none, which it leaves to the hook. */
  get countsOnly(): boolean {
    const { numTotalTests = 0, testResults = [] } = this.content ?? {};
    return numTotalTests > 0 && testResults.every(({ assertionResults }) => assertionResults.length === 0);
  }

  take = ({ bytes }: { bytes: Buffer }): boolean => {
    try {
      this.content = this.parse(bytes.toString());
    } catch {
      return false;
    }
    this.report.finished();
    return true;
  };

  /** Adds what no hook saw: a file whose environment or set-up files failed, or all of a run without one. */
  fillGaps(): void {
    const { content, reader } = this;
    if (!content) return;
    const heard = new Set(reader.heardOf.keys());
    for (const [number, report] of content.testResults.entries()) {
      const { name: file, status, message } = report;
      const project = `report ${number}`;
      if (!heard.has(file)) replay(report, project, reader, this.plan);
      if (status !== "failed" || reader.heardOf.get(file)) continue;
      const errors = [errorOf(message.replace(/^.*Test suite failed to run.*/, ""))];
      const detail = { project };
      reader.onEvent({
        event: "result",
        file,
        names: [],
        status,
        errored: true,
        errors,
        output: message,
        detail,
      });
    }
    const { numPassedTests: passed, numFailedTests: failed, numTotalTests: total } = content;
    const skipped = Math.max(0, total - passed - failed - reader.leftOut);
    const ranEveryFile =
      content.wasInterrupted === false && content.numTotalTestSuites === content.testResults.length;
    this.report.finished({ passed, failed, skipped }, ranEveryFile || undefined);
  }
}

function errorOf(text: string): TestError {
  const plain = stripVTControlCharacters(text);
  return { message: plain.split(/\n\s+at /)[0]?.trim() ?? "", frames: framesOf(plain) };
}

function replay(
  { name: file, assertionResults }: FileReport,
  project: string,
  reader: JavaScriptReader,
  plan: Plan,
): void {
  const tasks: Task[] = [];
  const assertions = new Map<Task, Assertion>();
  for (const assertion of assertionResults) {
    const line = assertion.location ? assertion.location.line - 1 : undefined;
    let siblings = tasks;
    for (const title of assertion.ancestorTitles.filter((one, at) => one || at > 0)) {
      if (siblings.at(-1)?.title !== title || !siblings.at(-1)?.children)
        siblings.push({ title, line, children: [] });
      siblings = siblings.at(-1)?.children as Task[];
    }
    const task = { title: assertion.title, line };
    siblings.push(task);
    assertions.set(task, assertion);
  }
  const selection = plan.selections[file];
  markLeftOut(tasks, selection && { ...selection, cursor: undefined });
  // A filter by name can select more than was asked for, and what ran is shown.
  for (const [task, { status }] of assertions)
    if (status === "passed" || status === "failed") task.leftOut = false;
  reader.onEvent({ event: "collected", file, names: [], detail: { project, tasks } });
  for (const [index, task] of flatten(tasks).entries()) {
    const assertion = assertions.get(task);
    if (!assertion || task.leftOut) continue;
    const { status, duration, failureMessages } = assertion;
    reader.onEvent({
      event: "result",
      file,
      names: [task.title],
      status: status === "passed" || status === "failed" ? status : "skipped",
      duration_ms: duration ?? undefined,
      errors: failureMessages?.map(errorOf),
      output: failureMessages?.join("\n") || undefined,
      detail: { project, index },
    });
  }
}

/** A report of tests that each come with their file. */
export function reportOf(tests: [file: string, test: Assertion][]): RunReport {
  const count = (wanted: string): number => tests.filter(([, { status }]) => status === wanted).length;
  const files = new Map<string, FileReport>();
  for (const [name, test] of tests) {
    if (!files.has(name)) files.set(name, { name, status: "", message: "", assertionResults: [] });
    files.get(name)?.assertionResults.push(test);
  }
  return {
    numPassedTests: count("passed"),
    numFailedTests: count("failed"),
    numTotalTests: tests.length,
    testResults: [...files.values()],
  };
}
