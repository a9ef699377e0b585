import path from "node:path";
import { type Assertion, type RunReport, reportOf } from "../../families/javascript/standard-report.ts";

interface Suite {
  title: string;
  file: string;
  suites?: Suite[];
  specs: {
    title: string;
    line: number;
    tests: {
      status: string;
      results: { duration: number; error?: { stack?: string; message?: string } }[];
    }[];
  }[];
}

const STATUSES: Record<string, string> = { expected: "passed", flaky: "passed", unexpected: "failed" };

/** Playwright's JSON report, in which a test comes once for each project. */
export function parsePlaywrightReport(text: string): RunReport {
  const { config, suites }: { config: { rootDir: string }; suites: Suite[] } = JSON.parse(text);
  const testsIn = ({ specs, suites: inner = [] }: Suite, ancestorTitles: string[]): Assertion[] => [
    ...specs.flatMap(({ title, line, tests }) =>
      tests.map(({ status, results }) => {
        const { duration, error } = results.at(-1) ?? {};
        const failureMessages = status === "unexpected" ? [error?.stack ?? error?.message ?? ""] : [];
        return {
          ancestorTitles,
          title,
          status: STATUSES[status] ?? status,
          duration,
          failureMessages,
          location: { line },
        };
      }),
    ),
    ...inner.flatMap((suite) => testsIn(suite, [...ancestorTitles, suite.title])),
  ];
  return reportOf(
    suites.flatMap((suite) =>
      testsIn(suite, []).map((test): [string, Assertion] => [path.resolve(config.rootDir, suite.file), test]),
    ),
  );
}
