import type { Suite } from "../../discovery/suites.ts";
import type { TreeNode } from "../../tree/node.ts";

export interface CollectorServices {
  /** Settles when the first phase has nothing left to parse. */
  idle(): Promise<void>;
  collect(suite: Suite, files: TreeNode[]): Promise<void>;
}

/** Saves that follow each other this closely share a process. */
const GATHER_MS = 100;

/** Feeds freshly parsed files to the second phase of discovery: one process for each root, one at a time. */
export class Collector {
  private readonly waiting = new Map<Suite, Set<TreeNode>>();

  constructor(private readonly services: CollectorServices) {}

  add(suite: Suite, file: TreeNode): void {
    if (!suite.owner.adapter.collect) return;
    let files = this.waiting.get(suite);
    if (!files) {
      files = new Set();
      this.waiting.set(suite, files);
      setTimeout((gathered) => void this.drain(suite, gathered), GATHER_MS, files);
    }
    files.add(file);
  }

  private async drain(suite: Suite, files: Set<TreeNode>): Promise<void> {
    try {
      while (files.size > 0) {
        await this.services.idle();
        const present = [...files].filter((file) => suite.tree.holds(file));
        files.clear();
        if (present.length > 0) await this.services.collect(suite, present);
      }
    } finally {
      this.waiting.delete(suite);
    }
  }
}
