import path from "node:path";
import {
  givenWithout,
  type Measuring,
  measuresAnyway,
  scratchOf,
  unmeasured,
} from "../../families/javascript/coverage.ts";
import type { Order } from "../../families/javascript/plan.ts";
import { commandLine } from "./command-line.ts";

const SWITCH = /^(collectC|c)overage$/;

/** Our reporter takes the place of those that would write into the project. */
export function coverageOf(order: Order): Measuring {
  const { request, portion } = order;
  if (!request.coverage) return unmeasured(order);
  const thresholds = measuresAnyway(order, SWITCH, portion.project.config.values.collectCoverage);
  const replaced = RegExp(`${SWITCH.source}|^coverage(Reporters${thresholds ? "" : "|Threshold"})$`);
  return {
    added: [
      `--coverageReporters=${path.join(request.machine.reporter("javascript"), "coverage-report.cjs")}`,
      ...(thresholds ? [] : ["--coverageThreshold={}"]),
      "--coverage=true",
    ],
    given: givenWithout(order, replaced, commandLine),
    plan: { dir: scratchOf(order), thresholds },
  };
}
