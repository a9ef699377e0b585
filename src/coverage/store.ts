import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import path from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { digest, writeAtomically } from "../base/atomic-file.ts";
import { messageOf } from "../base/text.ts";
import { statOf } from "../discovery/stamp.ts";
import type { CoverageModel } from "./model.ts";
import { decode, encode, NewerCoverage } from "./store-format.ts";

const MAX_BYTES = { suite: 64 * 2 ** 20, all: 256 * 2 ** 20 };
/** Long enough that live testing does not write the whole store at each save. */
const SAVE_DELAY_MS = 5000;

/** Keeps each suite's coverage across restarts, in one compressed file. */
export class CoverageStore {
  private readonly unsaved = new Map<string, CoverageModel>();
  private readonly readOnly = new Set<string>();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly dir: string,
    private readonly warn: (message: string) => void,
  ) {}

  read(id: string): CoverageModel | undefined {
    const file = this.fileOf(id);
    if (!existsSync(file)) return undefined;
    try {
      return decode(gunzipSync(readFileSync(file)).toString());
    } catch (error) {
      const problem = `The stored coverage in ${file} cannot be read: ${messageOf(error)}.`;
      try {
        if (error instanceof NewerCoverage) throw error;
        renameSync(file, `${file}.damaged`);
        this.warn(`${problem} It is set aside as ${file}.damaged.`);
      } catch {
        this.readOnly.add(id);
        this.warn(`${problem} It is left as it is, and this project's coverage is not stored.`);
      }
      return undefined;
    }
  }

  saveSoon(model: CoverageModel): void {
    this.unsaved.set(model.id, model);
    this.timer ??= setTimeout(() => this.saveNow(), SAVE_DELAY_MS).unref();
  }

  saveNow(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const model of this.unsaved.values()) {
      try {
        if (!this.readOnly.has(model.id)) this.write(model);
      } catch (error) {
        this.readOnly.add(model.id);
        this.warn(`The coverage of ${model.root} cannot be stored: ${messageOf(error)}.`);
      }
    }
    this.unsaved.clear();
  }

  remove(id: string): void {
    this.unsaved.delete(id);
    if (!this.readOnly.has(id)) rmSync(this.fileOf(id), { force: true });
  }

  private write(model: CoverageModel): void {
    const bytes = gzipSync(encode(model), { level: 1 });
    if (bytes.length > MAX_BYTES.suite) {
      this.remove(model.id);
      throw new Error(`it takes more than ${MAX_BYTES.suite / 2 ** 20} MB`);
    }
    writeAtomically(this.fileOf(model.id), bytes);
    const files = readdirSync(this.dir).map((name) => path.join(this.dir, name));
    const stored = files.map((file) => ({ file, stats: statOf(file) }));
    let room = MAX_BYTES.all;
    for (const { file, stats } of stored.sort((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0))) {
      room -= stats?.size ?? 0;
      if (room < 0) rmSync(file, { force: true });
    }
  }

  private fileOf(id: string): string {
    return path.join(this.dir, `${digest(id)}.json.gz`);
  }
}
