import { type FSWatcher, watch } from "node:fs";
import path from "node:path";

/** Leaves most of the system's watch handles to other programs. The rest is seen on the next refresh. */
const MAX_FOLDERS = 2000;
const SETTLE_MS = 50;

/** Sees files come, go and change in the folders that hold tests, whichever program does it. */
export class FolderWatch {
  private readonly watchers = new Map<string, FSWatcher>();
  private readonly changed = new Set<string>();
  private timer?: NodeJS.Timeout;

  constructor(private readonly onChange: (paths: string[]) => void) {}

  add(dir: string): void {
    if (this.watchers.has(dir) || this.watchers.size >= MAX_FOLDERS) return;
    try {
      const watcher = watch(dir, { persistent: false }, (_, name) => this.note(dir, name));
      this.watchers.set(
        dir,
        watcher.on("error", () => this.drop(dir)),
      );
    } catch {
      // Gone already, or the system is out of handles.
    }
  }

  private note(dir: string, name: string | null): void {
    // A folder's own removal is reported under its own name. If it is made again it needs a new watcher.
    const own = name === null || name === path.basename(dir);
    if (own) this.drop(dir);
    this.changed.add(own ? dir : path.join(dir, name));
    this.timer ??= setTimeout(() => {
      const paths = [...this.changed];
      this.changed.clear();
      this.timer = undefined;
      this.onChange(paths);
    }, SETTLE_MS);
  }

  private drop(dir: string): void {
    this.watchers.get(dir)?.close();
    this.watchers.delete(dir);
  }
}
