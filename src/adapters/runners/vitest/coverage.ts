import path from "node:path";
import {
  type CoverageArguments,
  givenWithout,
  measuresAnyway,
  scratchOf,
  unmeasured,
} from "../../families/javascript/coverage.ts";
import { objectOf } from "../../families/javascript/manifest.ts";
import type { PlannerInput } from "../../families/javascript/plan.ts";
import { commandLine } from "./command-line.ts";

const SWITCH = /^coverage(\.enabled)?$/;

/** The hook turns coverage on once it has found the provider. Vitest itself would prompt to install a missing one. */
export function coverageOf(input: PlannerInput): CoverageArguments {
  const { request, projectTargets, hooked } = input;
  if (!hooked)
    request.coverage?.unavailable("Vitest runs without the hook here, so coverage is not measured.");
  if (!hooked || !request.coverage) return unmeasured(input);
  const { enabled } = objectOf(objectOf(projectTargets.project.config.values.test).coverage);
  const thresholds = measuresAnyway(input, SWITCH, enabled);
  const dir = scratchOf(input);
  // If the config computes `enabled`, it is not overridden, and the hook reads the computed value.
  const known = thresholds || input.launch.given.some(({ name }) => SWITCH.test(name));
  return {
    added: [
      `--coverage.reportsDirectory=${path.join(dir, "reports")}`,
      ...(known ? ["--coverage.enabled=false"] : []),
    ],
    given: givenWithout(input, /^coverage(\.enabled|\.reportsDirectory)?$/, commandLine),
    env: { VITEST_SKIP_INSTALL_CHECKS: "1" },
    plan: { dir, thresholds },
  };
}
