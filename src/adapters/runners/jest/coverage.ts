import path from "node:path";
import {
  type CoverageArguments,
  givenWithout,
  measuresAnyway,
  scratchOf,
  unmeasured,
} from "../../families/javascript/coverage.ts";
import type { PlannerInput } from "../../families/javascript/plan.ts";
import { commandLine } from "./command-line.ts";

const SWITCH = /^(collectC|c)overage$/;

/** Our reporter takes the place of those that would write into the project. */
export function coverageOf(input: PlannerInput): CoverageArguments {
  const { request, projectTargets } = input;
  if (!request.coverage) return unmeasured(input);
  const thresholds = measuresAnyway(input, SWITCH, projectTargets.project.config.values.collectCoverage);
  const replaced = RegExp(`${SWITCH.source}|^coverage(Reporters${thresholds ? "" : "|Threshold"})$`);
  return {
    added: [
      `--coverageReporters=${path.join(request.machine.reporter("javascript"), "coverage-report.cjs")}`,
      ...(thresholds ? [] : ["--coverageThreshold={}"]),
      "--coverage=true",
    ],
    given: givenWithout(input, replaced, commandLine),
    plan: { dir: scratchOf(input), thresholds },
  };
}
