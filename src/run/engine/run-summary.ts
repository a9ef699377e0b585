import type { TreeNode } from "../../tree/node.ts";
import type { Result } from "../../tree/types.ts";

/** Sums up a run's results for the user. */
export class RunSummary {
  private readonly results = new Map<TreeNode, Result>();

  add(results: Iterable<[TreeNode, Result]>): void {
    for (const [node, result] of results) this.results.set(node, result);
  }

  get failed(): boolean {
    return [...this.results.values()].some(({ status }) => status === "failed");
  }

  /** Such as "2 likely failed, 18 passed". Empty if there is no result. */
  describe(adjective: string = ""): string {
    const counts = { failed: 0, passed: 0, skipped: 0 };
    let broken = 0;
    for (const [{ type, children }, { status, errored }] of this.results) {
      if (type === "test" && children.length === 0) counts[status]++;
      else if (errored) broken++;
    }
    const parts = Object.entries(counts)
      .filter(([, count]) => count > 0)
      .map(([status, count], index) => [count, index === 0 && adjective, status].filter(Boolean).join(" "));
    if (broken > 0) parts.push(`${broken} ${broken === 1 ? "error" : "errors"} outside tests`);
    return parts.join(", ");
  }
}
