import type { Position } from "../../../tree/types.ts";
import type { Report } from "../../contract.ts";
import { type Assertion, type RunReport, reportOf } from "../../families/javascript/standard-report.ts";

interface MochaTest {
  title: string;
  fullTitle: string;
  file?: string;
  duration?: number;
  err: { stack?: string; message?: string };
}

const STATUSES = { passes: "passed", failures: "failed", pending: "skipped" };

/** Mocha's JSON report, which lists a failed hook as a test. */
export function parseMochaReport(text: string, report: Report): RunReport {
  const lists: Record<string, MochaTest[]> = JSON.parse(text);
  const tests = Object.entries(STATUSES).flatMap(([list, status]) =>
    (lists[list] ?? []).flatMap(({ title, fullTitle, file, duration, err }): [string, Assertion][] => {
      if (!file) return [];
      const ancestorTitles = groupsIn(
        fullTitle.slice(0, fullTitle.length - title.length),
        report.position(file),
      );
      const failureMessages = status === "failed" ? [err.stack ?? err.message ?? ""] : [];
      return [[file, { ancestorTitles, title, status, duration, failureMessages }]];
    }),
  );
  return reportOf(
    tests.sort(([, a], [, b]) => String(a.ancestorTitles).localeCompare(String(b.ancestorTitles))),
  );
}

/** The report joins the titles of groups with spaces, so the listed groups are used to tell where each title ends. */
function groupsIn(titles: string, parent?: Position): string[] {
  const groups = parent?.children.filter(
    ({ type, name }) => type === "namespace" && titles.startsWith(`${name} `),
  );
  const [group] = groups?.sort((a, b) => b.name.length - a.name.length) ?? [];
  if (!group) return titles ? [titles.trimEnd()] : [];
  return [group.name, ...groupsIn(titles.slice(group.name.length + 1), group)];
}
