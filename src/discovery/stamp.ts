import { type Stats, statSync } from "node:fs";
import path from "node:path";
import { ELSEWHERE } from "../tree/ids.ts";

export function statOf(file: string): Stats | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Whether a file of a tree is on disk. The stand-in for tests from no file lasts as long as its folder. */
export function isPresent(file: string): boolean {
  return statOf(path.basename(file) === ELSEWHERE ? path.dirname(file) : file) !== undefined;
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
