import path from "node:path";
import type { ProcessRequest, ReportFiles } from "../../contract.ts";
import { GinkgoReport } from "./ginkgo-report.ts";
import type { GoPackage } from "./package.ts";
import type { GoTool } from "./tool.ts";

/** What a process needs so that a framework in its one package reports each test. */
export interface FrameworkReporting {
  flags: string[];
  reports?: ReportFiles;
  end?(): void;
}

let lastReport = 0;

/** `others` are the reports that the process already writes, all of them scratch files. */
export function listenTo(
  { machine, report }: ProcessRequest,
  go: GoTool,
  tests: GoPackage | undefined,
  others?: ReportFiles,
): FrameworkReporting {
  const flags = tests?.hosts?.starters.has("gocheck") ? ["-check.v"] : [];
  if (!tests?.hosts?.starters.has("ginkgo")) return { flags, reports: others };
  const suffix = others?.suffix ?? `.${++lastReport}.json`;
  const name = `ginkgo${suffix}`;
  const file = machine.scratchPath(name);
  const ginkgo = new GinkgoReport(tests, report, (printed) => go.module.fileNamed(printed, tests.dir));
  return {
    flags: [...flags, `-ginkgo.json-report=${file}`],
    reports: {
      dirs: [path.dirname(file)],
      suffix,
      read: (found) =>
        path.basename(found.path) === name ? ginkgo.read(String(found.bytes)) : (others?.read(found) ?? true),
    },
    end: () => ginkgo.end(),
  };
}
