import path from "node:path";
import type { NamedAdapter } from "../adapters/roster.ts";
import { isWithin } from "../base/paths.ts";
import { messageOf } from "../base/text.ts";
import { locate } from "../discovery/lookup.ts";
import { statOf } from "../discovery/stamp.ts";
import type { Workspace } from "../discovery/workspace.ts";
import type { Impact } from "../impact/impact.ts";
import { type RelatedServices, relatedTo } from "../impact/related.ts";
import { filesOf, lineage } from "../tree/navigate.ts";
import { Echoes } from "./echoes.ts";
import type { AskEditor } from "./editor.ts";
import { type Burst, Scheduler } from "./scheduler.ts";
import type { SymbolResolver } from "./symbols.ts";
import { WatchedFiles } from "./watched-files.ts";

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
  /** Its runs measure coverage, by which a folder's tests are then chosen. */
  coverage?: boolean;
  /** For a watch that an earlier host had: when it last ran, in Unix milliseconds. Others run at once. */
  since?: number;
}

export interface WatchServices {
  workspace: Workspace;
  impact: Impact;
  symbols: SymbolResolver;
  ask: AskEditor;
  testsAreRunning(): boolean;
  /** The watch's folders are different now. */
  foldersChanged(): void;
  warn(message: string): void;
}

/** Has the editor run one position when something that it depends on changes. */
export class Watch {
  readonly files: WatchedFiles;
  running = false;
  private readonly scheduler: Scheduler;
  private readonly echoes: Echoes;
  private readonly warnings = new Set<string>();
  /** Changed files that no run has answered yet, as `run_predicate` refused it. */
  private readonly unanswered = new Set<string>();
  private lastRunMs: number;
  private state: "new" | "watching" | "stopped";

  constructor(
    readonly request: WatchRequest,
    private readonly services: WatchServices,
  ) {
    const { watch, adapter, root, since } = request;
    const { workspace, symbols, ask } = services;
    const related: RelatedServices = {
      workspace,
      adapter,
      root,
      definitions: (file) => symbols.definitions(watch, file),
      filter: request.filtered ? (paths) => ask("watch.filter", { watch, root, paths }) : undefined,
    };
    this.files = new WatchedFiles(root, {
      related: (file, finder) => relatedTo(file, finder, related),
      isConfig: (file) => this.configuredBy(file).length > 0,
      forgetLayout: () => workspace.claims.roster.files.forget(),
      lastRunMs: () => this.lastRunMs,
      changedEarlier: () => this.scheduler.wake(),
      foldersChanged: services.foldersChanged,
      failed: (error) => this.warnOnce(`Some related files are not watched: ${messageOf(error)}`),
    });
    this.scheduler = new Scheduler((burst) => this.turn(burst), services.testsAreRunning);
    this.echoes = new Echoes((file) =>
      this.warnOnce(
        `${path.relative(root, file)} changes whenever the tests run, so they seem to write it. ` +
          "From now on it only starts a run if it is saved here or changes between runs.",
      ),
    );
    this.lastRunMs = since ?? Date.now();
    this.state = since === undefined ? "new" : "watching";
  }

  /** Whether files are still being found, or a change is still to be answered. */
  get busy(): boolean {
    return this.files.busy || this.scheduler.busy;
  }

  async start(): Promise<void> {
    const { id, adapter } = this.request;
    if (this.state === "new") void this.scheduler.takeTurn();
    else await locate(this.services.workspace, id, adapter);
    this.files.startFrom(this.testFiles());
  }

  stop(): void {
    this.state = "stopped";
    this.scheduler.stop();
    this.files.stop();
  }

  /** Something happened to a path, which may be of no concern. */
  notice(entry: string, saved = false): void {
    const { files, scheduler } = this;
    if (files.reached.has(entry) || (saved && this.isLive(entry))) scheduler.wake(entry, saved);
    else if (files.folders.has(entry) || files.meet(entry)) scheduler.wake();
  }

  /** A suite has a test file that it did not have before. */
  discovered(file: string): void {
    if (this.request.folder && isWithin(file, this.request.path)) this.scheduler.wake();
  }

  /** With coverage, any file of the project that is saved can matter, imported or not. */
  private isLive(file: string): boolean {
    const { coverage, folder, root } = this.request;
    return coverage === true && folder && isWithin(file, root);
  }

  /** The watched tests that the changes since the last measurement can affect. Nothing without one. */
  private async byCoverage(): Promise<string[] | undefined> {
    const { coverage, folder, adapter, id } = this.request;
    const suite = coverage && folder ? this.services.workspace.suites.get(adapter) : undefined;
    const selection = suite && (await this.services.impact.sinceMeasured(suite, [...this.unanswered]));
    const watched = suite?.tree.get(id);
    if (!selection || !watched) return undefined;
    if (lineage(watched).some((above) => selection.ids.includes(above.id))) return [id];
    return selection.ids.filter((chosen) => isWithin(suite?.tree.get(chosen)?.path ?? "", watched.path));
  }

  private configuredBy(file: string): NamedAdapter[] {
    const adapters = this.services.workspace.claims.roster.at(file);
    return adapters.filter(({ adapter }) => adapter.configFiles?.test(path.basename(file)));
  }

  private testFiles(): string[] {
    const { adapter, id, path: file, folder } = this.request;
    if (!folder) return [file];
    const node = this.services.workspace.suites.get(adapter)?.tree.get(id);
    return node ? filesOf(node).map((test) => test.path) : [];
  }

  private async turn(burst: Burst): Promise<boolean> {
    try {
      if (this.state !== "new") return await this.answerChanges(burst);
      this.state = "watching";
      return await this.run([this.request.id], []);
    } catch (error) {
      this.warnOnce(`${path.basename(this.request.id)} is watched but was not run: ${messageOf(error)}`);
      return false;
    }
  }

  private async answerChanges({ saved, duringRun }: Burst): Promise<boolean> {
    const { id, folder } = this.request;
    const { graph } = this.files;
    const { workspace } = this.services;
    if (folder) this.files.startFrom(this.testFiles());
    const changed = [
      ...new Set([...this.files.takeChanges(saved), ...[...saved].filter((file) => this.isLive(file))]),
    ];
    // Discovery may not have heard yet, and the run must not be planned under an old config.
    const outdated = changed.flatMap((file) => this.configuredBy(file));
    if (outdated.length > 0) void workspace.refresh(workspace.claims.roster.forgetting(outdated));
    const causes = this.echoes.causes(changed, saved, duringRun);
    if (causes.length === 0) return false;
    for (const file of causes) this.unanswered.add(file);
    const chosen = await this.byCoverage();
    if (chosen) return chosen.length > 0 && this.run(chosen, causes);
    const affected = folder ? graph.affectedBy(this.unanswered) : [...graph.tests];
    const tests = affected.filter((file) => statOf(file));
    if (tests.length === 0) return false;
    return this.run(folder && tests.length < graph.tests.size ? tests : [id], causes);
  }

  private async run(ids: string[], changed: string[]): Promise<boolean> {
    this.running = true;
    this.lastRunMs = Date.now();
    try {
      const ran = await this.services.ask("watch.run", { watch: this.request.watch, ids, changed });
      if (ran) this.unanswered.clear();
      return ran;
    } finally {
      this.running = false;
    }
  }

  private warnOnce(message: string): void {
    if (!this.warnings.has(message) && this.state !== "stopped") this.services.warn(message);
    this.warnings.add(message);
  }
}
