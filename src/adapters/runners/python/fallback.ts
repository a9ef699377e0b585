import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import { filesOf } from "../../../tree/navigate.ts";
import type { Command, ProcessRequest, RunSpec } from "../../contract.ts";
import { type JUnitCase, junitReports } from "../../shared/junit.ts";
import { PythonReader } from "./reader.ts";

/** pytest without the reporter: results come from its JUnit report, once it has ended. */
export async function withJUnitReport(
  { machine, report, targets }: ProcessRequest,
  { command, cwd, env }: Command,
  rootDir: string,
): Promise<RunSpec> {
  const dir = machine.scratchPath("junit");
  const reader = new PythonReader(report);
  const listed = targets.flatMap((target) => filesOf(target)).filter((file) => isWithin(file.path, rootDir));
  const dotted = (file: string): string =>
    path.relative(rootDir, file).replace(/\.py$/, "").split(path.sep).join(".");

  const take = ({ name, className, attributes, status, durationMs, faults, output }: JUnitCase): void => {
    // `file` is where the function is written, which for an inherited test is not where it ran.
    const home = listed.find((file) => `${className || name}.`.startsWith(`${dotted(file.path)}.`));
    const file = home?.path ?? path.resolve(rootDir, attributes.file ?? "");
    const classes = className
      .slice(dotted(file).length + 1)
      .split(".")
      .filter(Boolean);
    const [, test = name, variant] = /^([^[]+)(\[.*)?$/s.exec(name) ?? [];
    reader.onEvent({
      event: "result",
      file,
      names: className ? [...classes, test] : [],
      detail: { case: variant },
      status,
      errored: status === "failed" && !className,
      duration_ms: durationMs,
      errors: status === "failed" ? faults.map(({ message, text }) => ({ message: message ?? text })) : [],
      output: [...faults.map(({ text }) => text), output].join("\n"),
    });
  };
  return {
    report,
    command: [...command, `--junitxml=${path.join(dir, "report.xml")}`, "-o", "junit_family=xunit1"],
    cwd,
    env,
    normalExitCodes: [0, 1, 2, 4, 5],
    reports: await junitReports([dir], report, (cases) => cases.forEach(take)),
  };
}
