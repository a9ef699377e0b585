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
  const clockStepMs = stats.ctimeMs % 1000 === 0 ? 2000 : 20;
  if (Math.abs(Date.now() - stats.ctimeMs) < clockStepMs) return undefined;
  return `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`;
}
