import type { RelatedFile } from "../adapters/contract.ts";
import type { ImportGraph, ReachedFile } from "../project/imports.ts";

export interface WatchedImportsServices {
  graph(): ImportGraph | undefined;
  testFiles(): string[];
  /** Where language servers say that the symbols of a file are defined. */
  definitions(file: string): Promise<RelatedFile[]>;
  /** The user's `filter_path`, if there is one. */
  filter?(files: string[]): Promise<string[]>;
  track(file: string): void;
  failed(error: unknown): void;
}

/**
 * Keeps the import graph of a watch's tests up to date in the background. That lets the likely tests go first, and
 * has the index follow the imported files that no walk reaches.
 */
export class WatchedImports {
  reached: ReadonlyMap<string, ReachedFile> = new Map();
  busy = false;
  private readonly asked = new Set<string>();
  private due = false;
  private stopped = false;

  constructor(private readonly services: WatchedImportsServices) {}

  /** Follows the imports again. The language servers are asked again about `files`, or about all. */
  update(files: Iterable<string> | "all" = []): void {
    if (files === "all") this.asked.clear();
    else for (const file of files) this.asked.delete(file);
    this.due = true;
    if (!this.busy) void this.work();
  }

  stop(): void {
    this.stopped = true;
  }

  private async work(): Promise<void> {
    const { services, asked } = this;
    this.busy = true;
    try {
      while (this.due && !this.stopped) {
        this.due = false;
        const graph = services.graph();
        if (!graph) return;
        this.reached = await graph.reach(services.testFiles(), services.filter);
        for (const file of this.reached.keys()) services.track(file);
        for (const file of this.reached.keys()) {
          if (this.stopped || asked.has(file)) continue;
          asked.add(file);
          // If a server fails, the file keeps the links that it had.
          const links = await services.definitions(file).catch(services.failed);
          if (links && graph.setDefinitions(file, links)) this.due = true;
        }
      }
    } catch (error) {
      services.failed(error);
    } finally {
      this.busy = false;
    }
  }
}
