import path from "node:path";
import type { RelatedFile } from "../adapters/contract.ts";
import { isWithin } from "../base/paths.ts";
import { messageOf } from "../base/text.ts";
import { locate } from "../discovery/lookup.ts";
import { isProjectSource } from "../discovery/skip.ts";
import { statOf } from "../discovery/stamp.ts";
import type { Suite } from "../discovery/suites.ts";
import type { Workspace } from "../discovery/workspace.ts";
import type { Impact } from "../impact/impact.ts";
import { isAffected, outdatedIn } from "../project/current.ts";
import type { Dependencies } from "../project/dependencies.ts";
import type { FileChange } from "../project/versions.ts";
import type { RunEngine } from "../run/engine/engine.ts";
import { testFilesOf } from "../tree/navigate.ts";
import type { TreeNode } from "../tree/node.ts";
import type { AskEditor } from "./editor.ts";
import { Scheduler } from "./scheduler.ts";
import type { SymbolResolver } from "./symbols.ts";
import { WatchedImports } from "./watched-imports.ts";

/** One position of one suite. */
export interface WatchRequest {
  watch: number;
  adapter: string;
  root: string;
  id: string;
  path: string;
  folder: boolean;
  /** The user has a `filter_path`. */
  filtered: boolean;
  /** Its runs use the text of modified buffers, so a pause in typing starts one. */
  unsaved?: boolean;
  /** For a watch restored from an earlier host: when it last ran, in Unix milliseconds. A new watch runs at once. */
  since?: number;
}

export interface WatchServices {
  workspace: Workspace;
  dependencies: Dependencies;
  impact: Impact;
  engine: RunEngine;
  symbols: SymbolResolver;
  parses(file: string, text: string): Promise<boolean>;
  ask: AskEditor;
  warn(message: string): void;
}

/** After this many runs in a row for files that changed while tests ran, the tests are assumed to write those files. */
const MAX_ECHOES = 3;

/** Has the editor run one position when something that it may depend on changes. */
export class Watch {
  readonly imports: WatchedImports;
  private readonly scheduler = new Scheduler(() => this.turn());
  private readonly warnings = new Set<string>();
  /** The index's revisions at the last run, and at the last turn. */
  private ranAt: number;
  private lookedAt: number;
  /** What the editor has written since the last run, even with the same text. */
  private readonly saved = new Set<string>();
  /** The buffers that have changed since the last run. */
  private readonly typed = new Set<string>();
  private folders: string[];
  private echoes = 0;
  private state: "new" | "watching" | "stopped";

  constructor(
    readonly request: WatchRequest,
    private readonly services: WatchServices,
  ) {
    const { dependencies } = services;
    this.imports = new WatchedImports({
      graph: () => this.suite && dependencies.importsOf(this.suite),
      testFiles: () => (this.position ? testFilesOf(this.position) : []),
      definitions: (file) => this.definitions(file),
      filter: request.filtered ? (files) => this.filter(files) : undefined,
      track: (file) => dependencies.index.track(file, request.since ?? Date.now()),
      failed: (error) =>
        this.warnOnce(`Some imports of the watched tests are not known: ${messageOf(error)}`),
    });
    this.ranAt = this.lookedAt = dependencies.index.versions.mark();
    this.folders = [request.root];
    this.state = request.since === undefined ? "new" : "watching";
  }

  /** Whether imports are still being followed, or a change is still to be answered. */
  get busy(): boolean {
    return this.imports.busy || this.scheduler.busy;
  }

  get position(): TreeNode | undefined {
    return this.suite?.tree.get(this.request.id);
  }

  private get suite(): Suite | undefined {
    return this.services.workspace.suites.get(this.request.adapter);
  }

  async start(): Promise<void> {
    const { id, adapter, since } = this.request;
    if (this.state === "new") void this.scheduler.takeTurn();
    else await locate(this.services.workspace, id, adapter);
    if (this.suite) this.folders = await this.services.dependencies.follow(this.suite, since);
    this.imports.update();
  }

  stop(): void {
    this.state = "stopped";
    this.scheduler.stop();
    this.imports.stop();
  }

  /** The index has changed, or the editor has written a file. */
  notice(saved?: string): void {
    const changes = this.services.dependencies.index.versions.changesSince(this.lookedAt);
    if (saved) this.saved.add(saved);
    this.scheduler.wake(changes.length > 1);
    // The last run before the watch gives up on files that change during runs is left to finish.
    if (saved || this.echoes < MAX_ECHOES) this.stopObsolete(changes);
  }

  /** The user has paused after editing a buffer. */
  async noticeTyping(file: string): Promise<void> {
    if (!this.request.unsaved) return;
    const { buffers } = this.services.dependencies.index;
    // A run that begins meanwhile has the new text, so only those under way now can be obsolete.
    const runs = this.services.engine.runsOf(this.request.watch);
    this.typed.add(file);
    if (!(await this.buffersParse())) return;
    this.scheduler.wake();
    this.stopObsolete([buffers.changeOf(file)], runs);
  }

  private async buffersParse(): Promise<boolean> {
    const { dependencies, parses } = this.services;
    const answers = [...dependencies.index.buffers.texts()]
      .filter(([file]) => this.folders.some((folder) => isWithin(file, folder)))
      // If the parser fails, the runner decides.
      .map(([file, text]) => parses(file, text).catch(() => true));
    return (await Promise.all(answers)).every(Boolean);
  }

  private stopObsolete(changes: FileChange[], runs = this.services.engine.runsOf(this.request.watch)): void {
    const obsolete = runs.filter((run) => run.round?.isObsolete(changes));
    const restart = (kept: string[]): void => {
      for (const run of kept.length > 0 ? obsolete : []) run.stop(true);
    };
    // If `filter_path` fails, the next turn says so.
    if (obsolete.length > 0) this.filter(changes.map((change) => change.path)).then(restart, () => {});
  }

  private async turn(): Promise<void> {
    try {
      if (this.state !== "new") return await this.answerChanges();
      this.state = "watching";
      await this.run([]);
    } catch (error) {
      this.warnOnce(`${path.basename(this.request.id)} is watched but was not run: ${messageOf(error)}`);
    }
  }

  private async answerChanges(): Promise<void> {
    const { workspace, dependencies, impact } = this.services;
    const { versions } = dependencies.index;
    await dependencies.settle();
    const recent = versions.changesSince(this.lookedAt).map((change) => change.path);
    this.lookedAt = versions.mark();
    if (recent.length > 0) this.imports.update(recent);
    // Discovery may not have heard yet, and the run must not be planned under an old config.
    await workspace.reconfigure(recent);
    const causes = await this.causes();
    const { suite, position } = this;
    if (causes.length === 0 || this.state === "stopped" || !statOf(this.request.path)) return;
    if (!this.request.folder || !suite || !position) return this.run(causes);
    await Promise.all(
      causes.filter((file) => isWithin(file, position.path)).map((file) => workspace.settle(file)),
    );
    const { ids, rest } = await impact.afterChanges(suite, position, causes);
    // While the user types, only the likely tests run. The rest follow the next save.
    const isTyping = causes.every((file) => this.typed.has(file) && !this.saved.has(file));
    if (ids.length > 0 || (rest > 0 && !isTyping)) await this.run(causes, ids, isTyping ? false : undefined);
  }

  /** The files that call for a run. */
  private async causes(): Promise<string[]> {
    const { versions, writers, buffers } = this.services.dependencies.index;
    const mayRunTyped = this.typed.size > 0 && (await this.buffersParse());
    const { position, saved } = this;
    const isCurrent = position && outdatedIn(position).length === 0;
    const changes: FileChange[] = [
      ...(isCurrent ? [] : versions.changesSince(this.ranAt, versions.revision)),
      ...[...saved].map((file) => ({ path: file, presence: false, listed: true })),
      ...(mayRunTyped && !isCurrent ? [...this.typed].map((file) => buffers.changeOf(file)) : []),
    ];
    const isNear = ({ path: file, listed }: FileChange): boolean =>
      this.imports.reached.has(file) || (listed && this.folders.some((folder) => isWithin(file, folder)));
    const affects = position ? isAffected(position, isNear) : isNear;
    const causes = await this.filter([...new Set(changes.filter(affects).map((change) => change.path))]);
    for (const file of saved) if (!causes.includes(file)) saved.delete(file);
    if (causes.length === 0) return causes;
    this.echoes = causes.every((file) => writers.isUnexplained(file)) ? this.echoes + 1 : 0;
    if (this.echoes <= MAX_ECHOES) return causes;
    this.warnOnce(
      `${path.relative(this.request.root, causes[0] as string)} changes whenever the tests run, so their results ` +
        "stay stale, and it starts no more runs. If the tests write it, have git ignore it.",
    );
    return [];
  }

  /** With `likely`, those tests run first, and then all other tests that have no current result. */
  private async run(changed: string[], likely?: string[], rest?: false): Promise<void> {
    const { watch, id } = this.request;
    const [revision, saved] = [this.services.dependencies.index.versions.mark(), [...this.saved]];
    this.saved.clear();
    this.typed.clear();
    if (await this.services.ask("watch.run", { watch, id, changed, likely, rest })) this.ranAt = revision;
    else for (const file of saved) this.saved.add(file);
  }

  private async definitions(file: string): Promise<RelatedFile[]> {
    const { watch, root, filtered } = this.request;
    const found = await this.services.symbols.definitions(watch, file);
    const { files } = this.services.workspace.claims.adapters;
    return filtered ? found : found.filter((link) => isProjectSource(files, link.path, root));
  }

  /** Those of the files that the user's `filter_path` lets through, and the watched test files. */
  private async filter(paths: string[]): Promise<string[]> {
    const { watch, root, filtered } = this.request;
    if (!filtered || paths.length === 0) return paths;
    const kept = await this.services.ask("watch.filter", { watch, root, paths });
    return paths.filter((file, index) => kept[index] || this.suite?.tree.get(file));
  }

  private warnOnce(message: string): void {
    if (!this.warnings.has(message) && this.state !== "stopped") this.services.warn(message);
    this.warnings.add(message);
  }
}
