import type { FolderWatcher } from "./folder-watch.ts";
import { clockStepMs, statOf } from "./stamp.ts";

/**
 * Leaves most of the system's watch handles to other programs. Changes in other folders are seen on the next refresh.
 */
const MAX_FOLDERS = 2000;
const SETTLE_MS = 50;

/** Collects the changes in the folders that hold tests, whichever program makes them. */
export class TestFolders {
  private readonly added = new Set<string>();
  private readonly changed = new Set<string>();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly watcher: FolderWatcher,
    private readonly onChange: (paths: string[]) => Promise<void>,
  ) {}

  /** `readAt` is when the folder was listed: a change between then and now counts too. */
  add(dir: string, readAt: number): void {
    if (this.watcher.has(dir, this.note) || (this.added.size >= MAX_FOLDERS && !this.added.has(dir))) return;
    const failed = this.watcher.add(dir, this.note);
    const stats = statOf(dir);
    if (!failed) this.added.add(dir);
    if (!stats || (!failed && stats.ctimeMs >= readAt - clockStepMs(stats))) this.note(dir);
  }

  readonly note = (changed: string): void => {
    if (!this.watcher.has(changed, this.note)) this.added.delete(changed);
    this.changed.add(changed);
    this.timer ??= setTimeout(() => this.deliver(), SETTLE_MS);
  };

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
}
