import path from "node:path";
import type { Command, Report, RunRequest, RunSpec } from "../../adapters/contract.ts";
import { stringMap } from "../../base/text.ts";
import type { Suite } from "../../discovery/suites.ts";
import { fileOf, unlistedAt } from "../../tree/navigate.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { ExecutionHost, RunArgs } from "../types.ts";

export interface PlanOptions
  extends Pick<RunRequest, "id" | "purpose" | "coverage" | "values" | "unsaved" | "report"> {
  suite: Suite;
  targets: readonly TreeNode[];
  args: RunArgs;
  host: ExecutionHost;
  newReport(): Report;
}

/** Has the adapter plan its processes. Running, collecting and explaining differ only in `options` and `ask`. */
export async function plan(
  { suite, targets, args, host, newReport, ...rest }: PlanOptions,
  ask: (request: RunRequest) => Promise<RunSpec[]> = (request) => suite.owner.adapter.plan(request),
): Promise<{ request: RunRequest; specs: RunSpec[] }> {
  await host.prepare?.(targets);
  const request: RunRequest = {
    ...rest,
    root: suite.root,
    targets,
    cursor: cursorOf(targets, args),
    extraArgs: Object.values(args.extra_args ?? []).map(String),
    env: stringMap(args.env),
    cwd: args.cwd ? path.resolve(suite.root, args.cwd) : undefined,
    updateSnapshots: args.update_snapshots && suite.owner.adapter.updatesSnapshots,
    trace: rest.values && args.trace,
    inspect: rest.values && args.inspect,
    machine: host,
    forProcess: () => ({ ...request, report: newReport() }),
  };
  return { request, specs: await ask(request) };
}

/** The region around the cursor, if that is among unlisted tests. */
export function cursorOf(
  targets: readonly TreeNode[],
  { cursor_row: row = -1 }: RunArgs,
): RunRequest["cursor"] {
  const file = targets.length === 1 ? fileOf(targets[0] as TreeNode) : undefined;
  const region = file && unlistedAt(file, row);
  return region && { ...region, row };
}

/** The spec's command with the run's own `env` and `cwd` applied. */
export function commandOf(spec: Command, run: Pick<RunRequest, "env" | "cwd">): Command {
  // An adapter may have added a flag of its own to the run's value, as to NODE_OPTIONS.
  const overrides = Object.entries(run.env).filter(
    ([name, value]) => !spec.env?.[name]?.startsWith(`${value} `),
  );
  return {
    command: spec.command,
    cwd: run.cwd ?? spec.cwd,
    env: { ...spec.env, ...Object.fromEntries(overrides) },
  };
}
