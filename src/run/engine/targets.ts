import { UserError } from "../../adapters/contract.ts";
import { locate } from "../../discovery/lookup.ts";
import type { Workspace } from "../../discovery/workspace.ts";
import { ELSEWHERE } from "../../tree/ids.ts";
import { fileOf, lineage } from "../../tree/navigate.ts";
import type { TreeNode } from "../../tree/node.ts";

/** The positions that still exist, brought up to date with the disk. Positions inside other targets are left out. */
export async function presentTargets(
  workspace: Workspace,
  adapter: string,
  ids: string[],
): Promise<TreeNode[]> {
  const known = workspace.suites.get(adapter)?.tree;
  // One lookup parses a file, however many of its tests are asked for.
  const oneForEachFile = new Map(ids.map((id) => [known?.get(id)?.path ?? id, id]));
  await Promise.all([...oneForEachFile.values()].map((id) => locate(workspace, id, adapter)));
  const tree = workspace.suites.get(adapter)?.tree;
  const found = new Set(ids.flatMap((id) => tree?.get(id) ?? []).map(runnable));
  return [...found].filter((node) => !lineage(node).some((above) => above !== node && found.has(above)));
}

/** Like `presentTargets`, for positions that the user asked for. The user is told if a position is missing. */
export async function namedTargets(
  workspace: Workspace,
  adapter: string,
  ids: string[],
  warn: (message: string) => void,
): Promise<TreeNode[]> {
  const targets = await presentTargets(workspace, adapter, ids);
  const lost = ids.find((id) => !workspace.suites.get(adapter)?.tree.get(id));
  const lookup = lost === undefined ? undefined : await locate(workspace, lost, adapter);
  const missing = lookup && "reason" in lookup ? lookup.reason : undefined;
  if (targets.length === 0) throw new UserError(missing ?? `There is nothing to run in ${adapter}.`);
  if (missing) warn(missing);
  return targets;
}

/** A test that has no file can only be run by running the folder whose run reported it. */
function runnable(node: TreeNode): TreeNode {
  const file = fileOf(node);
  return file?.name === ELSEWHERE && file.parent ? file.parent : node;
}
