import { type FSWatcher, watch } from "node:fs";
import path from "node:path";
import { isWithin } from "../base/paths.ts";
import { clockStepMs, statOf } from "./stamp.ts";

/** Leaves most of the system's watch handles to other programs. The rest is seen on the next refresh. */
const MAX_FOLDERS = 2000;
const SETTLE_MS = 50;

/** Windows reports a deleted folder by its whole `\\?\` path, again and again until its watcher is closed. */
export const reportsDeletion = (name: string | null): boolean => name?.startsWith("\\\\?\\") ?? false;

/** Sees files come, go and change in the folders that hold tests, whichever program does it. */
export class FolderWatch {
  private readonly watchers = new Map<string, FSWatcher>();
  private readonly changed = new Set<string>();
  private timer?: NodeJS.Timeout;

  constructor(private readonly onChange: (paths: string[]) => Promise<void>) {}

  /** `readAt` is when the folder was listed: a change between then and now counts too. */
  add(dir: string, readAt: number): void {
    if (this.watchers.has(dir) || this.watchers.size >= MAX_FOLDERS) return;
    try {
      const watcher = watch(dir, { persistent: false }, (_, name) => this.heard(dir, name));
      this.watchers.set(
        dir,
        watcher.on("error", () => this.drop(dir)),
      );
    } catch {
      // Gone already, or the system is out of handles.
    }
    const stats = statOf(dir);
    if (!stats || (this.watchers.has(dir) && stats.ctimeMs >= readAt - clockStepMs(stats))) this.note(dir);
  }

  note(changed: string): void {
    this.changed.add(changed);
    this.timer ??= setTimeout(() => this.deliver(), SETTLE_MS);
  }

  private heard(dir: string, name: string | null): void {
    // A folder's own removal is reported under its own name. If it is made again it needs a new watcher.
    const own = name === null || name === path.basename(dir) || reportsDeletion(name);
    if (own) for (const watched of this.watchers.keys()) if (isWithin(watched, dir)) this.drop(watched);
    this.note(own ? dir : path.join(dir, name));
  }

  /** One delivery at a time, so that a program that keeps writing cannot pile up searches. */
  private async deliver(): Promise<void> {
    const paths = [...this.changed];
    this.changed.clear();
    try {
      await this.onChange(paths);
    } finally {
      this.timer = this.changed.size > 0 ? setTimeout(() => this.deliver(), SETTLE_MS) : undefined;
    }
  }

  private drop(dir: string): void {
    this.watchers.get(dir)?.close();
    this.watchers.delete(dir);
  }
}
