import type { Stats } from "node:fs";
import { clockStepMs, statOf } from "../../../discovery/stamp.ts";

const stampOf = (stats: Stats | undefined): string | undefined =>
  stats && `${stats.dev}:${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`;

/** The files and folders that decided what a process loaded, including paths that were looked for and missing. */
export class LoadedFiles {
  private readonly stamps = new Map<string, string | undefined>();
  /** A path that changed while the process was loading. The process may have read it before or after the change. */
  private readonly unsure?: string;

  constructor(paths: readonly string[], began: number) {
    for (const file of paths) {
      const stats = statOf(file);
      this.stamps.set(file, stampOf(stats));
      if (stats && stats.ctimeMs > began - clockStepMs(stats)) this.unsure = file;
    }
  }

  /** A path that may have changed since the process read it. */
  changed(): string | undefined {
    if (this.unsure) return this.unsure;
    for (const [file, stamp] of this.stamps) if (stampOf(statOf(file)) !== stamp) return file;
    return undefined;
  }
}
