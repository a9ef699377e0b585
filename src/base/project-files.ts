import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { foldersUpFrom } from "./paths.ts";
import { decodeText } from "./text.ts";

/** Reads a project's layout and config as data. Answers are cached until something changes on disk. */
export class ProjectFiles {
  private readonly answers = new Map<string, unknown>();

  /** Caches any value that is derived from files. Start the key with the adapter's name. */
  memo<Value>(key: string, compute: () => Value): Value {
    if (!this.answers.has(key)) this.answers.set(key, compute());
    return this.answers.get(key) as Value;
  }

  forget(): void {
    this.answers.clear();
  }

  /** The names in a folder; none if it cannot be read. */
  list(dir: string): ReadonlySet<string> {
    return this.memo(`list\0${dir}`, () => new Set(orNothing(() => readdirSync(dir))));
  }

  exists(target: string): boolean {
    return this.list(path.dirname(target)).has(path.basename(target));
  }

  /** Reads and caches a config file. There are too many source files to cache, so read those with `readText`. */
  text(file: string): string | undefined {
    return this.memo(`text\0${file}`, () => readText(file));
  }

  /** The nearest file with one of these names, in the folder or above it. Earlier names win. */
  findUp(dir: string, names: readonly string[]): string | undefined {
    return this.memo(`up\0${dir}\0${names.join("\0")}`, () => {
      for (const folder of foldersUpFrom(dir)) {
        const name = names.find((candidate) => this.list(folder).has(candidate));
        if (name) return path.join(folder, name);
      }
      return undefined;
    });
  }
}

/** A file's decoded text; nothing if it cannot be read. */
export function readText(file: string): string | undefined {
  return orNothing(() => decodeText(readFileSync(file)));
}

function orNothing<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
