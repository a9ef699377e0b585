import { relativePosix } from "../base/paths.ts";
import type { Suite } from "../discovery/suites.ts";
import { fewestPositions, outdatedIn, testsIn } from "../project/current.ts";
import { lineage } from "../tree/navigate.ts";
import type { TreeNode } from "../tree/node.ts";

/** The positions of one suite that are to run first. */
export interface LikelySelection {
  adapter: string;
  ids: string[];
  /** How many tests those positions hold, and how many the suite holds. */
  tests: number;
  total: number;
  /** Each reason, with the number of tests that it was the first to select and some of their names. */
  reasons: { reason: string; tests: number; examples: string[] }[];
  /** How many other tests, or files with none listed, have no current result. */
  rest: number;
  /** No test is known to use the file, so these are all the tests that may use it. */
  blind?: boolean;
}

const EXAMPLES = 3;

/** The chosen positions that lie at or below `top`. */
export function selectionOf(
  { id, root }: Suite,
  top: TreeNode,
  chosen: Map<TreeNode, string>,
): LikelySelection {
  const reasonFor = (node: TreeNode): string | undefined =>
    chosen.get(lineage(node).find((above) => chosen.has(above)) as TreeNode);
  const positions = reasonFor(top) ? [top] : fewestPositions(top, chosen.keys(), "exact");
  const reasons = new Map<string, LikelySelection["reasons"][number]>();
  const tests = testsIn(positions);
  for (const test of tests) {
    const reason = reasonFor(test) ?? "";
    const entry = reasons.get(reason) ?? { reason, tests: 0, examples: [] };
    reasons.set(reason, entry);
    if (entry.tests++ < EXAMPLES)
      entry.examples.push(relativePosix(root, test.path) + test.id.slice(test.path.length));
  }
  return {
    adapter: id,
    ids: positions.map((position) => position.id),
    tests: tests.length,
    total: testsIn([top]).length,
    reasons: [...reasons.values()],
    rest: outdatedIn(top).filter((node) => !reasonFor(node)).length,
  };
}
