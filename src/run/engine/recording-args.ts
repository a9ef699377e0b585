import path from "node:path";
import { UserError } from "../../adapters/contract.ts";
import { LineDiff } from "../../base/line-diff.ts";
import { readText } from "../../base/project-files.ts";
import type { Suite } from "../../discovery/suites.ts";
import type { Buffers } from "../../project/buffers.ts";
import type { RunArgs } from "../types.ts";

/** Holds `trace`, `inspect` and `unsaved` against what the adapter can do, and gives the arguments to run with. */
export function supportedArgs(
  given: RunArgs,
  { owner: { adapter, name } }: Suite,
  buffers: Buffers,
  warn: (message: string) => void,
): RunArgs {
  const args = { ...given };
  if (args.unsaved && !adapter.runsUnsaved)
    throw new UserError(`${name} cannot run unsaved text. Save the buffers, and run without unsaved.`);
  if (args.unsaved && args.update_snapshots)
    throw new UserError("Snapshots cannot be updated from unsaved text. Save the buffers first.");
  if (args.unsaved && args.coverage) {
    warn("Coverage tools read the files on disk, so unsaved text runs without coverage.");
    args.coverage = false;
  }
  if ((args.trace || args.inspect) && !adapter.traces) {
    warn(`${name} has no tracing, so its tests run as usual.`);
    return { ...args, trace: undefined, inspect: undefined };
  }
  if (!args.inspect || args.unsaved) return args;
  const file = args.inspect.path;
  const line = new LineDiff(readText(file) ?? "", buffers.textOf(file) ?? "").backward(args.inspect.line);
  if (line === undefined)
    throw new UserError(`This line is not in ${path.basename(file)} on disk yet. Save it, then inspect.`);
  return { ...args, inspect: { ...args.inspect, line } };
}
