import { messageOf } from "../base/text.ts";
import { locate, locateNearest, SEE_WHY } from "../discovery/lookup.ts";
import { statOf } from "../discovery/stamp.ts";
import type { Workspace } from "../discovery/workspace.ts";
import type { RunEngine } from "../run/engine/engine.ts";
import type { RunArgs } from "../run/types.ts";
import type { Explanation, HostMethods } from "./protocol.ts";

/** Each adapter's claim on a file, and the processes that running the file would start. */
export async function explain(
  workspace: Workspace,
  engine: RunEngine,
  at: Parameters<HostMethods["explain"]>[0],
  argsFor: (root: string) => Promise<RunArgs>,
): Promise<Explanation> {
  const { path, row } = at;
  const answers = statOf(path)?.isFile() ? workspace.claims.settled(await workspace.claims.ask(path)) : [];
  const claims = answers.map(({ owner, root, reason, foreign }) => ({
    adapter: owner.name,
    claimed: root !== undefined,
    reason,
    root,
    foreign,
  }));
  const explanation: Explanation = { path, claims, commands: [] };
  const found = await (row === undefined
    ? locate(workspace, path, at.adapter)
    : locateNearest(workspace, { ...at, row }));
  if ("reason" in found) {
    const source = answers.length > 0 && answers.every(({ root, onlyOnRequest }) => !root || onlyOnRequest);
    return { ...explanation, source, problem: found.reason.replace(SEE_WHY, "") };
  }
  explanation.position = found;
  const suite = workspace.suites.get(found.adapter);
  const target = suite?.tree.get(found.id);
  try {
    if (suite && target)
      explanation.commands = await engine.explain(suite, target, {
        ...(await argsFor(suite.root)),
        cursor_row: found.row,
      });
  } catch (error) {
    explanation.problem = messageOf(error);
  }
  return explanation;
}
