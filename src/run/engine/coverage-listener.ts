import type { Measurement } from "../../coverage/collector.ts";
import type { Suite } from "../../discovery/suites.ts";
import type { RunListener } from "./run.ts";

/** Passes on the coverage that each round measured, and tells the user if a round gave none. */
export function coverageListener(
  measured: (suite: Suite, measurement: Measurement) => Promise<void>,
): RunListener {
  return {
    async roundEnded({ suite, coverage, ranWhole, stopped, results, services }) {
      const measurement = coverage?.take(services.run, ranWhole);
      if (measurement) return measured(suite, measurement);
      if (!coverage || stopped || coverage.excused || !results.hasResults()) return;
      const advice =
        suite.owner.handle === undefined
          ? ":Neotest output may say why."
          : "Have its runner write LCOV or Cobertura, and use :Neotest coverage load.";
      services.warn(`The ${suite.owner.name} run gave no coverage. ${advice}`);
    },
  };
}
