import type { Stats } from "node:fs";
import { contentOf } from "../coverage/inventory.ts";
import { stampOf, statOf } from "../discovery/stamp.ts";

interface Seen {
  stamp?: string;
  /** Absent if the file is. */
  content?: string;
  /** Of the last write that counted as a change. */
  writtenMs?: number;
}

/**
 * The content of the watched files as the tests last met it. Events only say when to look: they come
 * twice, get lost, and also tell of writes that change nothing.
 */
export class Snapshot {
  private readonly files = new Map<string, Seen>();
  /** Files that changed before they were known to matter. */
  private readonly late = new Set<string>();

  /** Holds exactly these files from now on. Gives the new ones; those written after `since` count as changed. */
  keep(files: ReadonlyMap<string, unknown>, since: number): string[] {
    for (const file of this.files.keys()) if (!files.has(file)) this.files.delete(file);
    const added = [...files.keys()].filter((file) => !this.files.has(file));
    for (const file of added) {
      const stats = statOf(file);
      this.files.set(file, see(file, stats));
      if (stats && stats.ctimeMs > since) this.late.add(file);
    }
    return added;
  }

  get hasLateChanges(): boolean {
    return this.late.size > 0;
  }

  /** What differs since the last call. A file that the user `saved` counts even with the same text. */
  takeChanges(saved: ReadonlySet<string>): string[] {
    const changed: string[] = [];
    for (const [file, before] of this.files) {
      const stats = statOf(file);
      const forced = this.late.has(file) || (saved.has(file) && stats?.mtimeMs !== before.writtenMs);
      if (!forced && before.stamp !== undefined && before.stamp === stampOf(stats)) continue;
      const now = see(file, stats);
      const differs = forced || now.content !== before.content;
      if (differs) changed.push(file);
      this.files.set(file, differs ? now : { ...now, writtenMs: before.writtenMs });
    }
    this.late.clear();
    return changed;
  }
}

function see(file: string, stats: Stats | undefined): Seen {
  return { stamp: stampOf(stats), content: stats && contentOf(file, stats), writtenMs: stats?.mtimeMs };
}
