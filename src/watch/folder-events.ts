import path from "node:path";
import type { FSWatcher } from "chokidar";
import { isWithin } from "../base/paths.ts";
import { messageOf } from "../base/text.ts";
import { reportsDeletion } from "../discovery/folder-watch.ts";
import { statOf } from "../discovery/stamp.ts";

export interface FolderListener {
  /** Something happened to an entry of a watched folder. */
  touched(entry: string): void;
  /** A folder is watched from now on, and anything may have happened in it before. */
  opened(dir: string): void;
  warn(message: string): void;
}

/**
 * Watches folders, without their subfolders. That takes one handle for any number of files, and unlike
 * a watcher on a file it outlasts a save by rename.
 */
export class FolderEvents {
  private wanted: ReadonlySet<string> = new Set();
  private readonly watchers = new Map<string, FSWatcher>();
  private readonly opening = new Set<string>();
  private readonly failures = new Set<string>();
  private syncing = 0;

  constructor(private readonly listener: FolderListener) {}

  get busy(): boolean {
    return this.syncing > 0 || this.opening.size > 0;
  }

  /** Watches exactly these folders. One that is missing is watched once it appears in another. */
  async watch(dirs: ReadonlySet<string>): Promise<void> {
    this.wanted = dirs;
    for (const dir of this.watchers.keys()) if (!dirs.has(dir)) this.close(dir);
    if (dirs.size === 0) return this.failures.clear();
    this.syncing++;
    const { watch } = await import("chokidar");
    this.syncing--;
    for (const dir of this.wanted) {
      if (this.watchers.has(dir) || !statOf(dir)?.isDirectory()) continue;
      // A folder's own watcher reports on its files, unless the user has told chokidar to poll.
      const ignored = (entry: string): boolean =>
        path.resolve(entry) !== dir && !process.env.CHOKIDAR_USEPOLLING;
      this.open(dir, watch(dir, { depth: 0, ignoreInitial: true, atomic: false, ignored }));
    }
  }

  private open(dir: string, watcher: FSWatcher): void {
    this.watchers.set(dir, watcher);
    this.opening.add(dir);
    // Raw events, since the others are dropped if they follow each other closely.
    watcher.on("raw", (kind, name) => {
      const entry = reportsDeletion(name) ? dir : path.resolve(dir, name ?? "");
      const folder = name === path.basename(dir) && !statOf(entry) ? dir : entry;
      if ((kind === "rename" || reportsDeletion(name)) && this.wanted.has(folder)) this.renew(folder);
      this.listener.touched(entry);
    });
    watcher.on("error", (error) => this.fail(dir, error));
    watcher.on("ready", () => {
      this.opening.delete(dir);
      this.listener.opened(dir);
    });
  }

  /** A folder that was removed or replaced has left its watchers with the old one. */
  private renew(folder: string): void {
    for (const dir of this.watchers.keys()) if (isWithin(dir, folder)) this.close(dir);
    void this.watch(this.wanted);
  }

  private close(dir: string): void {
    // Closing removes the listeners, and an error with no listener would end the host.
    const watcher = this.watchers.get(dir);
    void watcher?.close();
    watcher?.on("error", () => {});
    this.watchers.delete(dir);
    this.opening.delete(dir);
  }

  private fail(dir: string, error: unknown): void {
    const code = (error as NodeJS.ErrnoException).code ?? "";
    if (!this.failures.has(code)) this.listener.warn(describeWatchFailure(dir, error));
    this.failures.add(code);
  }
}

const LIMITS: Record<string, string> = {
  ENOSPC: "fs.inotify.max_user_watches with sysctl",
  EMFILE: "the limit on open files (ulimit -n), or on Linux fs.inotify.max_user_instances",
};

function describeWatchFailure(dir: string, error: unknown): string {
  const limit = LIMITS[(error as NodeJS.ErrnoException).code ?? ""];
  const cause = limit ? "the system is out of watch handles" : messageOf(error);
  const mend = limit ? ` Raise ${limit}, or watch fewer tests; then start the watch again.` : "";
  return `Cannot watch ${dir}: ${cause}. Only saves in this editor are seen there.${mend}`;
}
