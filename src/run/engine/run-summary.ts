import type { TreeNode } from "../../tree/node.ts";
import type { Result } from "../../tree/types.ts";
import type { Verdict } from "../types.ts";

/** Sums up a run's results for the user. */
export class RunSummary {
  /** How the rounds of a repeated run ended. */
  rounds?: { text: string; failed: boolean };
  /** In a run with stages, the number of tests that it has left stale. */
  left?: number;
  stopped = false;
  /** A warning has been shown, which explains a run in which no test ran. */
  warned = false;
  private readonly results = new Map<TreeNode, Result>();

  constructor(readonly suiteName: string) {}

  /** The line that ends a request, from its run in each suite. Absent if it would only repeat a warning. */
  static verdict(runs: readonly RunSummary[]): Verdict | undefined {
    const all = new RunSummary("");
    for (const run of runs) all.add(run.results);
    const failed = all.failed || runs.some(({ rounds }) => rounds?.failed);
    const rounds = describeRounds(
      runs.flatMap(({ rounds, suiteName }) => (rounds ? [[suiteName, rounds.text]] : [])),
    );
    const left = runs.reduce((sum, run) => sum + (run.left ?? 0), 0);
    if (rounds && left === 0) return { text: rounds, failed };
    if (left > 0)
      return {
        text: `${rounds || all.describe("likely") || "No likely tests"} · ${left} left stale`,
        failed,
      };
    const counts = all.describe();
    if (runs.some(({ stopped }) => stopped))
      return { text: counts ? `Stopped · ${counts}` : "Stopped", failed, inSummary: true };
    const anyTest = [...all.results.keys()].some(({ type }) => type === "test");
    if (!anyTest && runs.some(({ warned }) => warned)) return undefined;
    if (counts) return { text: counts, failed, inSummary: true };
    return { text: runs.every((run) => run.left === 0) ? "All results are current" : "No test ran", failed };
  }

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
    for (const [node, { status, errored }] of this.results) {
      const isUnexplained = status === "failed" && !this.hasFailedChild(node);
      // As in the tree, a test is counted through its children, unless it failed and none of them did.
      if (node.type === "test") counts[status] += Number(node.children.length === 0 || isUnexplained);
      else if (errored || isUnexplained) broken++;
    }
    const parts = Object.entries(counts)
      .filter(([, count]) => count > 0)
      .map(([status, count], index) => [count, index === 0 && adjective, status].filter(Boolean).join(" "));
    if (broken > 0) parts.push(`${broken} ${broken === 1 ? "error" : "errors"} outside tests`);
    return parts.join(", ");
  }

  private hasFailedChild({ children }: TreeNode): boolean {
    return children.some(
      (child) => this.results.get(child)?.status === "failed" || this.hasFailedChild(child),
    );
  }
}

/** Suites are named only if their rounds ended differently. */
function describeRounds(bySuite: string[][]): string | undefined {
  const isAlike = new Set(bySuite.map(([, text]) => text)).size <= 1;
  return isAlike ? bySuite[0]?.[1] : bySuite.map((entry) => entry.join(": ")).join(" ");
}
