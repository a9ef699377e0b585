import { type FSWatcher, watch } from "node:fs";
import path from "node:path";
import { isWithin } from "../base/paths.ts";

/** Gets the path of an entry that changed, or of the folder itself once it is no longer watched. */
export type FolderListener = (entry: string) => void;

/** Windows reports a deleted folder by its whole `\\?\` path, again and again until its watcher is closed. */
const reportsDeletion = (name: string): boolean => name.startsWith("\\\\?\\");

/**
 * The host's one file watcher. It watches folders without their subfolders, which takes one handle for any number
 * of files, outlasts a save by rename, and keeps out of ignored folders.
 */
export class FolderWatcher {
  private readonly folders = new Map<string, { watcher: FSWatcher; listeners: Set<FolderListener> }>();

  has(dir: string, listener: FolderListener): boolean {
    return this.folders.get(dir)?.listeners.has(listener) ?? false;
  }

  /** Gives the system's error code if the folder cannot be watched. */
  add(dir: string, listener: FolderListener): string | undefined {
    try {
      if (!this.folders.has(dir)) {
        const watcher = watch(dir, { persistent: false }, (_, name) => this.heard(dir, name));
        this.folders.set(dir, { watcher: watcher.on("error", () => this.drop(dir)), listeners: new Set() });
      }
      this.folders.get(dir)?.listeners.add(listener);
      return undefined;
    } catch (error) {
      return (error as NodeJS.ErrnoException).code ?? "unknown";
    }
  }

  private heard(dir: string, name: string | null): void {
    // A folder's own removal is reported under its own name. If it is made again it needs a new watcher.
    if (name === null || name === path.basename(dir) || reportsDeletion(name)) this.drop(dir);
    else for (const listener of this.folders.get(dir)?.listeners ?? []) listener(path.join(dir, name));
  }

  private drop(top: string): void {
    for (const [dir, { watcher, listeners }] of this.folders) {
      if (!isWithin(dir, top)) continue;
      watcher.close();
      this.folders.delete(dir);
      for (const listener of listeners) listener(dir);
    }
  }
}
