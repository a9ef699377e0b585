import { createHash } from "node:crypto";
import { readFileSync, type Stats } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { stampOf, statOf } from "../discovery/stamp.ts";
import { walk } from "../discovery/walk.ts";

/** A larger file is told apart by its size and time. */
const MAX_HASHED_BYTES = 2 ** 20;
const FILES_AT_ONCE = 200;
/** What runners and their tools leave in a project that does not ignore it. */
const BY_PRODUCT =
  /(^|[\\/])(\.coverage(\.[^\\/]*)?|\.phpunit\.result\.cache|\.DS_Store)$|\.(log|pyc|swp|tsbuildinfo)$|~$/;

export const isByProduct = (file: string): boolean => BY_PRODUCT.test(file);

/** Tells what a project's files hold, so that a change to any of them since a measurement can be seen. */
export class Inventory {
  private readonly hashes = new Map<string, { stamp: string; hash: string }>();

  /** Something that stands for the content of each file below the root. */
  async take(root: string): Promise<Map<string, string>> {
    const found = new Map<string, string>();
    for (const [index, file] of (await walk(root)).files.entries()) {
      if (index % FILES_AT_ONCE === FILES_AT_ONCE - 1) await nextTurn();
      const hash = isByProduct(file) ? undefined : this.hashOf(file);
      if (hash !== undefined) found.set(file, hash);
    }
    return found;
  }

  hashOf(file: string): string | undefined {
    const stats = statOf(file);
    const [stamp, known] = [stampOf(stats), this.hashes.get(file)];
    if (stamp && known?.stamp === stamp) return known.hash;
    const hash = stats && contentOf(file, stats);
    if (stamp && hash) this.hashes.set(file, { stamp, hash });
    return hash;
  }
}

/** Short text that stands for what a file holds. Nothing if it cannot be read. */
export function contentOf(file: string, stats: Stats): string | undefined {
  if (!stats.isFile() || stats.size > MAX_HASHED_BYTES) return `${stats.size}:${stats.mtimeMs}`;
  try {
    return createHash("sha1").update(readFileSync(file)).digest("base64").slice(0, 12);
  } catch {
    return undefined;
  }
}

/** The files that one has and the other lacks, or has with other content. */
export function differing(before: ReadonlyMap<string, string>, after: ReadonlyMap<string, string>): string[] {
  return [...new Set([...before.keys(), ...after.keys()])].filter(
    (file) => before.get(file) !== after.get(file),
  );
}
