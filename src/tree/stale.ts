import type { ResultInputs, TreeNode } from "./node.ts";

/** The nodes of one file whose `stale` mark is wrong, and whether all its results are to have the same mark. */
export function outdatedMarks(nodes: TreeNode[], path: string): { changed: TreeNode[]; uniform: boolean } {
  const changed: TreeNode[] = [];
  const marks = new Set<boolean>();
  let [last, stale]: [ResultInputs | undefined | null, boolean] = [null, true];
  for (const node of nodes) {
    if (!node.own) continue;
    const { inputs, result } = node.own;
    if (inputs !== last) {
      [last, stale] = [inputs, inputs?.isStale(path) ?? true];
      marks.add(stale);
    }
    if (stale !== (result.stale ?? false)) changed.push(node);
  }
  return { changed, uniform: marks.size === 1 };
}

/** What the editor does for a `stale` change. Rolling up 100,000 tests again would take too long. */
export function setStaleInPlace({ own, state: { result, counts } }: TreeNode, stale: boolean): void {
  if (own) own.result.stale = stale || undefined;
  if (result) result.stale = stale || undefined;
  const ended = counts.passed + counts.failed + counts.skipped;
  if (ended > 0) counts.stale = stale ? ended : 0;
}
