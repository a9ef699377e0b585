import { type Stats, statSync } from "node:fs";

export function statOf(file: string): Stats | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/**
 * Text that changes whenever the file does. Nothing for a file written so recently that a second
 * write could still get the same time.
 */
export function stampOf(stats: Stats | undefined): string | undefined {
  if (!stats) return undefined;
  if (Math.abs(Date.now() - stats.ctimeMs) < clockStepMs(stats)) return undefined;
  return `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`;
}

/** How coarse the file system's times may be. */
export function clockStepMs(stats: Stats): number {
  return stats.ctimeMs % 1000 === 0 ? 2000 : 20;
}
