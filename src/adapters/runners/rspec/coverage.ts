import path from "node:path";
import type { RunRequest } from "../../contract.ts";
import { runsEveryFile } from "../../shared/extent.ts";

/** The variables that have Ruby measure from its start, on top of those that the run has anyway. */
export async function coverageEnv(
  request: RunRequest,
  env: Record<string, string>,
): Promise<Record<string, string>> {
  const { machine, root } = request;
  const { RUBYOPT, RUBYLIB } = { ...(await machine.environment()), ...env };
  // RUBYOPT cannot hold a path with a space in it.
  const folder = path.join(machine.reporter("rspec"), "early");
  return {
    RUBYLIB: [folder, RUBYLIB].filter(Boolean).join(machine.remote ? ":" : path.delimiter),
    RUBYOPT: ["-rneotest_coverage", RUBYOPT].filter(Boolean).join(" "),
    // Bootsnap would take over the compiling of gems, and Ruby would then count their lines too.
    DISABLE_BOOTSNAP_COMPILE_CACHE: "1",
    NEOTEST_RSPEC_COVERAGE: runsEveryFile(request) ? "suite" : "part",
    NEOTEST_RSPEC_ROOT: root,
  };
}
