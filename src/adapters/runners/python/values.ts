import type { RunRequest } from "../../contract.ts";
import { VALUE_LIMITS } from "../../values.ts";
import type { PythonRunner } from "./script.ts";

/** What a run's logs, trace, inspection and unsaved text add to its command. See neotest_values.py. */
export function valuesOf(
  request: RunRequest,
  runner: PythonRunner,
  args: readonly string[],
): { env: Record<string, string>; args: string[] } {
  const { values, unsaved, machine, purpose, coverage, report } = request;
  if (!values && !unsaved) return { env: {}, args: [] };
  const wantsTrace = request.trace || request.inspect !== undefined;
  const rival = purpose === "debug" ? "the debugger" : coverage && "coverage";
  if (wantsTrace && rival)
    report.warn(`Python cannot be traced together with ${rival}, so there is no trace.`);
  const traces = wantsTrace && !rival;
  const plan = {
    limits: VALUE_LIMITS,
    logs: values !== undefined,
    ...(traces && { trace: request.trace, inspect: request.inspect }),
    ...(unsaved && {
      // In Base64, so that no path inside a text is translated for a remote host.
      unsaved: Object.entries(unsaved).map(([file, text]) => [file, Buffer.from(text).toString("base64")]),
      scratch: machine.scratchPath("unsaved"),
    }),
  };
  const env = { NEOTEST_VALUES: machine.writeFile("values.json", JSON.stringify(plan)) };
  // Django's workers start without the reporter, and do not say which test they are in.
  const isParallel = runner === "django" && args.some((arg) => arg.startsWith("--parallel"));
  return { env, args: isParallel && (traces || unsaved) ? ["--parallel=1"] : [] };
}
