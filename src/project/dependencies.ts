import path from "node:path";
import { isWithin, realPath } from "../base/paths.ts";
import type { Suite } from "../discovery/suites.ts";
import type { Workspace } from "../discovery/workspace.ts";
import { ImportGraph } from "./imports.ts";
import type { ProjectIndex } from "./index.ts";
import type { InputContext, ProcessInputs } from "./inputs.ts";
import { importsOf } from "./related.ts";

/** A process reports its inputs in many small parts. */
const GATHER_MS = 10;

/** Joins the index to the suites: what their tests depend on, and which of their results are stale. */
export class Dependencies {
  private readonly graphs = new WeakMap<Suite, ImportGraph>();
  private timer?: NodeJS.Timeout;
  private seen = 0;

  constructor(
    readonly index: ProjectIndex,
    private readonly workspace: Workspace,
  ) {
    index.listen(() => this.updateStale());
    index.buffers.listen(() => index.buffers.affectResults && this.updateStale());
  }

  importsOf(suite: Suite): ImportGraph {
    const { versions } = this.index;
    const changes = versions.changesSince(this.seen);
    this.seen = versions.mark();
    // Until the index follows a project, a new file there goes unnoticed.
    if (
      !this.index.follows(suite.root) ||
      changes.some((one) => one.presence || this.isConfig(suite, one.path))
    ) {
      this.workspace.claims.adapters.files.forget();
      for (const other of this.workspace.suites.all()) this.graphs.get(other)?.forget();
    }
    const graph = this.graphs.get(suite) ?? new ImportGraph((file) => importsOf(this.workspace, suite, file));
    this.graphs.set(suite, graph);
    return graph;
  }

  /** The suite's root, and the projects that it is built with. */
  async foldersOf({ root, owner }: Suite): Promise<string[]> {
    const others = (await owner.adapter.builtWith?.(root)) ?? [];
    return [...new Set([root, ...others.map(realPath)])];
  }

  /** Has the index follow those folders. Files written after `since`, a Unix time, count as changed. */
  async follow(suite: Suite, since?: number): Promise<string[]> {
    const folders = await this.foldersOf(suite);
    for (const folder of folders) this.index.addRoot(folder, since);
    return folders;
  }

  /** Notes the project's state as a round begins. With `unsaved`, the round runs the text of its buffers. */
  async begin(
    suite: Suite,
    testFiles: string[],
    envFiles: string[],
    unsaved?: boolean,
  ): Promise<InputContext> {
    const { index } = this;
    const folders = await this.follow(suite);
    await index.settle();
    const period = index.writers.begin();
    for (const file of [...testFiles, ...envFiles]) index.track(file, period.began);
    const isOwn = (file: string): boolean =>
      !!index.versions.get(file) || folders.some((folder) => isWithin(file, folder));
    return {
      index,
      period,
      since: index.versions.mark(),
      buffers: index.buffers.snapshot(unsaved ? isOwn : undefined),
      folders,
      envFiles,
      isConfig: (file) => this.isConfig(suite, file),
      isImported: (file) => this.graphs.get(suite)?.has(file) ?? false,
      changed: () => {
        this.timer ??= setTimeout(() => this.updateStale(), GATHER_MS);
      },
    };
  }

  /** Called when a round has ended. The round neither caused nor read any later change. */
  async end({ period }: InputContext, processes: ProcessInputs[]): Promise<void> {
    await this.settle();
    period.ended = Date.now();
    for (const inputs of processes) inputs.close();
  }

  /** Brings the index and every result's `stale` mark up to date. */
  async settle(): Promise<void> {
    await this.index.settle();
    if (this.timer) this.updateStale();
  }

  private updateStale(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const { tree } of this.workspace.suites.all()) tree.updateStale();
  }

  private isConfig({ owner }: Suite, file: string): boolean {
    return owner.adapter.configFiles?.test(path.basename(file)) ?? false;
  }
}
