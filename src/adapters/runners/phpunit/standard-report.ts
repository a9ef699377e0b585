import path from "node:path";
import type { Position } from "../../../tree/types.ts";
import type { Command, ProcessRequest, RunSpec } from "../../contract.ts";
import { type JUnitCase, junitReports } from "../../shared/junit.ts";
import { placeTest } from "./reader.ts";

/** A run without the reporter: PHPUnit's JUnit log gives the results at the end. */
export async function withStandardReport(
  { machine, report }: ProcessRequest,
  start: Command,
  selection: string[],
  classFiles: Map<string, string>,
  index: number,
): Promise<RunSpec> {
  const log = machine.scratchPath(`standard.phpunit-${index}.xml`);
  const place = ({ name, attributes: { class: owner, file = name } }: JUnitCase): Position => {
    const [, method = name, dataSet] = /^(.*?) with data set (.*)$/s.exec(name) ?? [];
    if (!owner) return placeTest(report, { file, names: [path.basename(name)] });
    const detail = { class: owner, dataSet, bytes: dataSet && Buffer.from(dataSet).toString("hex") };
    // The log gives an inherited test the file of its method.
    const names = [owner.slice(owner.lastIndexOf("\\") + 1), method];
    return placeTest(report, { file: classFiles.get(owner) ?? file, names, detail });
  };
  const reports = await junitReports([path.dirname(log)], report, (cases) => {
    for (const one of cases) {
      const errors = one.status === "failed" ? one.faults.map(({ text }) => errorOf(text)) : [];
      report.result(place(one), { status: one.status, durationMs: one.durationMs, errors });
    }
  });
  return {
    ...start,
    report,
    command: [...start.command, "--log-junit", log, ...selection],
    reports: { ...reports, suffix: `.phpunit-${index}.xml` },
  };
}

/** The test's name comes first, and its stack last. */
function errorOf(text: string) {
  const frame = /^(.+):(\d+)$/gm;
  const frames = [...text.matchAll(frame)].map(([, file = "", line]) => ({
    path: file,
    line: Number(line) - 1,
  }));
  return { message: text.replace(/^.*\n/, "").replace(frame, "").trim(), frames };
}
