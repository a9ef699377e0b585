import { appendFileSync, mkdirSync, readFileSync } from "node:fs";
import { readdir, rm, stat } from "node:fs/promises";
import path from "node:path";
import { digest, writeAtomically } from "../base/atomic-file.ts";
import { addTo } from "../base/groups.ts";

const VERSION = 2;
const SAVE_DELAY_MS = 500;
const MAX_UNSAVED_LENGTH = 8 * 2 ** 20;
/** A search goes folder by folder, so few shards are in use at once. */
const MAX_SHARDS = 64;
const KEEP_MS = 30 * 24 * 3600 * 1000;

interface Shard {
  /** Each entry's line, by its name. */
  lines: Map<string, Buffer>;
  /** How many lines of the file a later one has replaced. */
  replaced: number;
}

/**
 * Outlines from earlier starts, in one file for each source folder: a request for one file reads little,
 * and nothing stays in memory. A line holds a name, a key, a checksum and a packed outline; new ones are
 * appended, and the last for a name counts. Any fault here only costs a parse, so none is reported.
 */
export class OutlineCache {
  private readonly dir: string;
  private readonly shards = new Map<string, Shard>();
  private readonly unsaved = new Map<string, string[]>();
  private unsavedLength = 0;
  private readonly timer = setTimeout(() => this.save(), SAVE_DELAY_MS).unref();

  constructor(private readonly cacheDir: string) {
    this.dir = path.join(cacheDir, `outlines-v${VERSION}`);
  }

  /** `key` covers all that the outline depends on. */
  get(file: string, slot: string, key: string): string | undefined {
    const name = nameOf(file, slot);
    const line = this.shardOf(path.dirname(file)).lines.get(name);
    const head = `${name}\t${key}\t`;
    const start = line?.indexOf("\t", Buffer.byteLength(head)) ?? -1;
    if (!line || start < 0) return undefined;
    // Most of an outline is decoded much later, when damage could no longer be fixed by a parse.
    const outline = line.subarray(start + 1);
    return line.toString("utf8", 0, start) === head + digest(outline) ? outline.toString() : undefined;
  }

  set(file: string, slot: string, key: string, outline: string): void {
    const folder = path.dirname(file);
    const line = `\n${nameOf(file, slot)}\t${key}\t${digest(outline)}\t${outline}`;
    addTo(this.unsaved, folder, line);
    this.unsavedLength += line.length;
    if (this.unsavedLength > MAX_UNSAVED_LENGTH) this.save();
    else this.timer.refresh();
  }

  save(): void {
    for (const [folder, lines] of this.unsaved) {
      try {
        const [file, shard] = [this.fileFor(folder), this.shardOf(folder)];
        if (shard.replaced > shard.lines.size) writeAtomically(file, [...shard.lines.values()].join("\n"));
        mkdirSync(this.dir, { recursive: true });
        appendFileSync(file, lines.join(""), { mode: 0o600 });
      } catch {}
    }
    this.unsaved.clear();
    this.unsavedLength = 0;
    this.shards.clear();
  }

  /** Removes older formats, and what has not been written for a month, such as the shards of deleted projects. */
  async prune(): Promise<void> {
    try {
      await rm(path.join(this.cacheDir, `outlines-v${VERSION - 1}`), { recursive: true, force: true });
      for (const name of await readdir(this.dir)) {
        const file = path.join(this.dir, name);
        if (Date.now() - (await stat(file)).mtimeMs > KEEP_MS) await rm(file);
      }
    } catch {}
  }

  private shardOf(folder: string): Shard {
    const shard = this.shards.get(folder) ?? this.read(folder);
    this.shards.set(folder, shard);
    if (this.shards.size > MAX_SHARDS) this.shards.delete(this.shards.keys().next().value as string);
    this.timer.refresh();
    return shard;
  }

  private read(folder: string): Shard {
    const shard: Shard = { lines: new Map(), replaced: 0 };
    try {
      const bytes = readFileSync(this.fileFor(folder));
      for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
        end = bytes.indexOf("\n", start);
        if (end < 0) end = bytes.length;
        const line = bytes.subarray(start, end);
        const name = line.toString("utf8", 0, Math.max(0, line.indexOf("\t")));
        if (shard.lines.has(name)) shard.replaced++;
        if (name) shard.lines.set(name, line);
      }
    } catch {}
    return shard;
  }

  private fileFor(folder: string): string {
    return path.join(this.dir, `${digest(folder)}.txt`);
  }
}

const nameOf = (file: string, slot: string): string => JSON.stringify(path.basename(file)) + slot;
