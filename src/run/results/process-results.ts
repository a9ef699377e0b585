import type { ProcessInputs } from "../../project/inputs.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Result, RunnerCounts } from "../../tree/types.ts";

/** What one process has said, whether or not a later run has overruled it. */
export class Testimony {
  /** Tests that have started and have no result yet. */
  readonly unfinished = new Set<TreeNode>();
  /** What each position that it spoke of shows for it. */
  readonly reported = new Map<TreeNode, Result>();
  /** How many results it gave. Several can share a position, and a retry is not counted again. */
  readonly given = { all: 0, failed: 0 };
  /** Goes up with each result, retries too. */
  statements = 0;
  /** Set once the runner has said all that it will. */
  finished?: { at: number; counts?: RunnerCounts; exhaustive?: boolean };
  missedThreshold?: string;

  constructor(
    readonly targets: readonly TreeNode[],
    readonly outputPath: string,
    readonly print: (text: string) => void,
    readonly inputs?: ProcessInputs,
  ) {}

  /** `shown` is what the position now shows; `replaced` the try of its own that `result` takes the place of. */
  record(node: TreeNode, shown: Result, result: Result, replaced?: Result): void {
    this.unfinished.delete(node);
    this.reported.set(node, shown);
    this.statements++;
    this.given.all += replaced ? 0 : 1;
    this.given.failed += Number(result.status === "failed") - Number(replaced?.status === "failed");
  }
}
