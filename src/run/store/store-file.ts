import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import path from "node:path";
import { digest, writeAtomically } from "../../base/atomic-file.ts";
import { messageOf } from "../../base/text.ts";
import { NewerFormat, parseStored, STORE_VERSION, type StoredFile } from "./format.ts";

const MAX_SUITE_BYTES = 8 * 2 ** 20;
const MAX_SUITES = 200;
/** A lock is held for one read and one write; an older one was left by a host that was killed. */
const STALE_LOCK_MS = 3000;

/** The file that holds one suite's results, which other editors may be using too. */
export class StoreFile {
  private readonly file: string;
  private readOnly = false;

  constructor(
    private readonly dir: string,
    private readonly adapter: string,
    private readonly warn: (message: string) => void,
  ) {
    this.file = path.join(dir, `${digest(adapter)}.json`);
  }

  read(): Map<string, StoredFile> {
    if (this.readOnly || !existsSync(this.file)) return new Map();
    try {
      return new Map(parseStored(readFileSync(this.file, "utf8")).files.map((file) => [file.path, file]));
    } catch (error) {
      this.setAside(error);
      return new Map();
    }
  }

  /** Applies changes to what is on disk now. False if another editor is doing so: try again later. */
  update(change: (files: Map<string, StoredFile>) => void): boolean {
    const lock = `${this.file}.lock`;
    if (!takeLock(lock)) return false;
    try {
      const isNew = !existsSync(this.file);
      const files = this.read();
      if (this.readOnly) return true;
      change(files);
      const head = `{"version":${STORE_VERSION},"adapter":${JSON.stringify(this.adapter)}`;
      writeAtomically(
        this.file,
        `${head},"files":[\n${newestThatFit([...files.values()]).join(",\n")}\n]}\n`,
      );
      if (isNew) this.removeOldestSuites();
      return true;
    } finally {
      rmSync(lock, { recursive: true, force: true });
    }
  }

  private setAside(error: unknown): void {
    const problem = `The stored results in ${this.file} cannot be read: ${messageOf(error)}.`;
    try {
      if (error instanceof NewerFormat) throw error;
      renameSync(this.file, `${this.file}.damaged`);
      this.warn(`${problem} The damaged file is set aside as ${this.file}.damaged.`);
    } catch {
      this.readOnly = true;
      this.warn(`${problem} It is left as it is, and this project's results are not stored.`);
    }
  }

  private removeOldestSuites(): void {
    const files = readdirSync(this.dir)
      .filter((name) => /\.(json|damaged)$/.test(name))
      .map((name) => path.join(this.dir, name));
    if (files.length <= MAX_SUITES) return;
    const age = (file: string): number => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    for (const file of files.sort((a, b) => age(b) - age(a)).slice(MAX_SUITES)) rmSync(file, { force: true });
  }
}

/** Histories get only the room that results leave. */
function newestThatFit(files: StoredFile[]): string[] {
  const kept = new Map<StoredFile, string>();
  let room = MAX_SUITE_BYTES;
  const offer = (file: StoredFile, text: string): void => {
    const before = kept.get(file);
    const size = Buffer.byteLength(text) + (before ? -Buffer.byteLength(before) : 2);
    if (size > room) return;
    room -= size;
    kept.set(file, text);
  };
  for (const file of files.reverse()) {
    const positions = file.positions.map((position) => ({ ...position, history: undefined }));
    offer(file, JSON.stringify({ ...file, positions }));
  }
  for (const file of kept.keys()) offer(file, JSON.stringify(file));
  return [...kept.values()].reverse();
}

function takeLock(lock: string): boolean {
  mkdirSync(path.dirname(lock), { recursive: true });
  const held = statSync(lock, { throwIfNoEntry: false });
  if (held && Math.abs(Date.now() - held.mtimeMs) > STALE_LOCK_MS)
    rmSync(lock, { recursive: true, force: true });
  try {
    mkdirSync(lock);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  }
}
