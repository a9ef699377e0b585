import { setImmediate as nextTurn } from "node:timers/promises";
import type { RelatedFile } from "../adapters/contract.ts";
import type { DependencyGraph, Finder } from "../impact/graph.ts";

/** The host gets on with its other work, and hears of the new files, this often. */
const SLICE_MS = 15;

export interface CrawlerServices {
  related(file: string, finder: Finder): Promise<RelatedFile[]>;
  /** Some links have changed. */
  linked(): void;
  failed(error: unknown): void;
}

/** Works through the files whose links one finder has yet to give, one at a time. */
export class Crawler {
  private readonly waiting = new Set<string>();
  private working = false;

  constructor(
    private readonly finder: Finder,
    private readonly graph: DependencyGraph,
    private readonly services: CrawlerServices,
  ) {}

  get busy(): boolean {
    return this.working;
  }

  add(files: Iterable<string>): void {
    for (const file of files) this.waiting.add(file);
    if (!this.working && this.waiting.size > 0) void this.work();
  }

  stop(): void {
    this.waiting.clear();
  }

  private async work(): Promise<void> {
    this.working = true;
    let pause = 0;
    while (this.waiting.size > 0) {
      await nextTurn();
      // Going over a large graph takes a while, and must not come to outweigh the work itself.
      const until = performance.now() + Math.max(SLICE_MS, pause);
      for (const file of this.waiting) {
        this.waiting.delete(file);
        await this.link(file);
        if (performance.now() > until) break;
      }
      const began = performance.now();
      this.services.linked();
      pause = performance.now() - began;
    }
    this.working = false;
  }

  /** If the finder fails, the file keeps the links that it had. */
  private async link(file: string): Promise<void> {
    try {
      this.graph.link(file, this.finder, await this.services.related(file, this.finder));
    } catch (error) {
      this.services.failed(error);
    }
  }
}
