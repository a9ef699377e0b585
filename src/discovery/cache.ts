import { readFileSync } from "node:fs";
import { readdir, rm, stat } from "node:fs/promises";
import path from "node:path";
import { digest, writeAtomically } from "../base/atomic-file.ts";

const VERSION = 1;
const SAVE_DELAY_MS = 500;
const KEEP_MS = 30 * 24 * 3600 * 1000;

type Entries = Record<string, { key: string; outline: string } | undefined>;

/**
 * Outlines from earlier starts, in one file for each source folder: a request for one file reads little,
 * and nothing stays in memory. Any fault here only costs a parse, so none is reported.
 */
export class OutlineCache {
  private readonly dir: string;
  private readonly shards = new Map<string, { entries: Entries; changed: boolean }>();
  private timer?: NodeJS.Timeout;

  constructor(cacheDir: string) {
    this.dir = path.join(cacheDir, `outlines-v${VERSION}`);
  }

  /** `key` covers all that the outline depends on. */
  get(file: string, key: string): string | undefined {
    const entry = this.shardOf(file).entries[file];
    return entry?.key === key && typeof entry.outline === "string" ? entry.outline : undefined;
  }

  set(file: string, key: string, outline: string): void {
    const shard = this.shardOf(file);
    shard.entries[file] = { key, outline };
    shard.changed = true;
  }

  save(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const [folder, { entries, changed }] of this.shards) {
      try {
        if (changed) writeAtomically(this.fileFor(folder), JSON.stringify(entries));
      } catch {}
    }
    this.shards.clear();
  }

  /** Removes what has not been written for a month, such as the shards of deleted projects. */
  async prune(): Promise<void> {
    try {
      for (const name of await readdir(this.dir)) {
        const file = path.join(this.dir, name);
        if (Date.now() - (await stat(file)).mtimeMs > KEEP_MS) await rm(file);
      }
    } catch {}
  }

  private shardOf(file: string): { entries: Entries; changed: boolean } {
    const folder = path.dirname(file);
    const shard = this.shards.get(folder) ?? { entries: this.read(folder), changed: false };
    this.shards.set(folder, shard);
    this.timer ??= setTimeout(() => this.save(), SAVE_DELAY_MS).unref();
    return shard;
  }

  private read(folder: string): Entries {
    try {
      return { ...JSON.parse(readFileSync(this.fileFor(folder), "utf8")) };
    } catch {
      return {};
    }
  }

  private fileFor(folder: string): string {
    return path.join(this.dir, `${digest(folder)}.json`);
  }
}
