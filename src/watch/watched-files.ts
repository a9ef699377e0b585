import path from "node:path";
import type { RelatedFile } from "../adapters/contract.ts";
import { foldersUpFrom, isWithin } from "../base/paths.ts";
import { isSkippedFolder } from "../discovery/skip.ts";
import { statOf } from "../discovery/stamp.ts";
import { DependencyGraph, type Finder, type Reached } from "../impact/graph.ts";
import { Crawler } from "./crawler.ts";
import { Snapshot } from "./snapshot.ts";

export interface WatchedFilesServices {
  related(file: string, finder: Finder): Promise<RelatedFile[]>;
  isConfig(file: string): boolean;
  /** Makes the adapters look at the disk again. */
  forgetLayout(): void;
  /** When the tests last began to run, in Unix milliseconds. */
  lastRunMs(): number;
  /** A file turns out to have changed before it was known to be related. */
  changedEarlier(): void;
  foldersChanged(): void;
  failed(error: unknown): void;
}

/** The files that some tests depend on, kept in step with edits to their imports. */
export class WatchedFiles {
  readonly graph = new DependencyGraph();
  reached: ReadonlyMap<string, Reached> = new Map();
  /** Those that hold the files, and the way to them, where a folder or a config file may appear. */
  folders: ReadonlySet<string> = new Set();
  private endings: ReadonlySet<string> = new Set();
  private readonly snapshot = new Snapshot();
  private readonly crawlers: Record<Finder, Crawler>;
  private readonly edited = new Set<string>();
  /** Unrelated paths that have been seen to exist, and those to look at next. */
  private readonly strangers = { known: new Set<string>(), touched: new Set<string>() };
  private stopped = false;

  constructor(
    private readonly root: string,
    private readonly services: WatchedFilesServices,
  ) {
    const crawler = (finder: Finder): Crawler =>
      new Crawler(finder, this.graph, { ...services, linked: () => this.follow() });
    this.crawlers = { static: crawler("static"), server: crawler("server") };
  }

  get busy(): boolean {
    return this.crawlers.static.busy || this.crawlers.server.busy;
  }

  startFrom(tests: string[]): void {
    const before = this.graph.tests;
    if (this.folders.size > 0 && tests.length === before.size && tests.every((test) => before.has(test)))
      return;
    this.graph.tests = new Set(tests);
    this.follow();
  }

  stop(): void {
    this.stopped = true;
    for (const crawler of Object.values(this.crawlers)) crawler.stop();
  }

  relink(files: Iterable<string>, ...finders: Finder[]): void {
    const present = [...files].filter((file) => this.reached.has(file) && !this.stopped);
    for (const finder of finders) this.crawlers[finder].add(present);
  }

  /** Notes an unrelated path if it could be what an import was missing. */
  meet(entry: string): boolean {
    if (!isWithin(entry, this.root) && !this.folders.has(path.dirname(entry))) return false;
    const name = path.basename(entry);
    const isSource = !name.startsWith(".") && this.endings.has(path.extname(name));
    const isFolder = (): boolean => !isSkippedFolder(name, []) && statOf(entry)?.isDirectory() === true;
    if (!isSource && !this.services.isConfig(entry) && !isFolder()) return false;
    this.strangers.touched.add(entry);
    return true;
  }

  /** The files that changed since the last call. Their links are found again in the background. */
  takeChanges(saved: ReadonlySet<string>): string[] {
    const changed = this.snapshot.takeChanges(saved);
    const present = changed.filter((file) => statOf(file));
    for (const file of present) this.edited.add(file);
    const everything = this.takeNewcomers() || changed.some(this.services.isConfig);
    if (everything || changed.length > 0) this.services.forgetLayout();
    this.relink(everything ? this.reached.keys() : present, "static");
    // Asking a server about every file again would keep it busy for long, and old imports seldom wait for a new file.
    const suspects = [...this.edited, ...(this.graph.tests.size === 1 ? this.graph.tests : [])];
    this.relink(everything ? suspects : present, "server");
    return changed;
  }

  private takeNewcomers(): boolean {
    const { known, touched } = this.strangers;
    let any = false;
    for (const entry of touched) {
      const exists = statOf(entry) !== undefined;
      any ||= exists && !known.has(entry);
      known[exists ? "add" : "delete"](entry);
    }
    touched.clear();
    return any;
  }

  /** Takes in what the graph now reaches, and goes on from the files that are new in it. */
  private follow(): void {
    if (this.stopped) return;
    this.reached = this.graph.reach();
    const added = this.snapshot.keep(this.reached, this.services.lastRunMs());
    for (const file of added) this.strangers.known.delete(file);
    this.relink(added, "static", "server");
    if (this.snapshot.hasLateChanges) this.services.changedEarlier();

    const files = [...this.reached.keys()];
    this.endings = new Set(files.map((file) => path.extname(file)));
    const holders = [...new Set(files.map((file) => path.dirname(file)))];
    const way = holders.flatMap((dir) => foldersUpFrom(dir).filter((above) => isWithin(above, this.root)));
    const [before, now] = [this.folders, new Set([this.root, ...way, ...holders])];
    this.folders = now;
    if (now.size !== before.size || [...now].some((dir) => !before.has(dir))) this.services.foldersChanged();
  }
}
