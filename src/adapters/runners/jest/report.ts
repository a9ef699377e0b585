import { stripVTControlCharacters } from "node:util";
import { framesOf } from "../../../../reporters/javascript/frames.cjs";
import { flatten, markLeftOut, type Task } from "../../../../reporters/javascript/placement.cjs";
import type { TestError } from "../../../tree/types.ts";
import type { JavaScriptReader } from "../../families/javascript/reader.ts";
import type { Plan } from "../../families/javascript/selection.ts";

interface Assertion {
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

/**
 * Adds from Jest's `--json` report what the hook could not see: a file whose environment or set-up files
 * failed, and the tests of another `runner` or `testRunner`.
 */
export function readReport(text: string, reader: JavaScriptReader, plan: Plan): void {
  let reports: FileReport[];
  try {
    reports = JSON.parse(text).testResults;
  } catch {
    // Jest writes none if it stops early.
    return;
  }
  const heard = new Set(reader.failedFiles.keys());
  for (const [number, report] of reports.entries()) {
    const { name: file, status, message } = report;
    const project = `report ${number}`;
    if (!heard.has(file)) replay(report, project, reader, plan);
    if (status !== "failed" || reader.failedFiles.get(file)) continue;
    const errors = [errorOf(message.replace(/^.*Test suite failed to run.*/, ""))];
    reader.onEvent({
      event: "result",
      file,
      names: [],
      status,
      errored: true,
      errors,
      output: message,
      detail: { project },
    });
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
    for (const title of assertion.ancestorTitles) {
      if (siblings.at(-1)?.title !== title || !siblings.at(-1)?.children)
        siblings.push({ title, line, children: [] });
      siblings = siblings.at(-1)?.children as Task[];
    }
    const task = { title: assertion.title, line };
    siblings.push(task);
    assertions.set(task, assertion);
  }
  markLeftOut(tasks, plan.selections[file]);
  reader.onEvent({ event: "collected", file, names: [], detail: { project, tasks } });
  for (const [index, task] of flatten(tasks).entries()) {
    const assertion = assertions.get(task);
    if (!assertion) continue;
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
