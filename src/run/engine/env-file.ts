import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { UserError } from "../../adapters/contract.ts";
import { realPath } from "../../base/paths.ts";
import { decodeText, escapeRegExp } from "../../base/text.ts";
import { statOf } from "../../discovery/stamp.ts";
import type { Environment } from "../types.ts";
import { parseEnv } from "./env-syntax.ts";

/** A shorter value, such as `1` or `true`, turns up in any text by chance. */
const MIN_CONCEALED = 6;

/** The variables of a run's dotenv files. Their values go to the runner, and nowhere else. */
export class EnvFiles {
  readonly variables: Record<string, string> = {};
  /** What may be shown in place of each value. */
  readonly placeholders: Record<string, string> = {};
  /** Changes when a file does, and tells nothing of what it holds. */
  readonly stamps: string[] = [];
  readonly paths: string[] = [];
  /** Lines that were left out. They are named by number, since any of them may hold a secret. */
  readonly warnings: string[] = [];

  /** A relative name is looked for in each folder in turn. Later files win, and `${NAME}` may use `outer`. */
  constructor(names: unknown, folders: string[], outer: Environment) {
    for (const name of names === undefined ? [] : [names].flat()) this.read(find(name, folders), outer);
  }

  get given(): boolean {
    return this.stamps.length > 0;
  }

  /** The text with each value replaced by its variable's name. */
  readonly conceal = (text: string): string => {
    const names = new Map(Object.entries(this.variables).map(([name, value]) => [value, name]));
    const values = [...names.keys()].filter((value) => value.length >= MIN_CONCEALED && text.includes(value));
    if (values.length === 0) return text;
    const longestFirst = values.sort((a, b) => b.length - a.length).map(escapeRegExp);
    return text.replace(new RegExp(longestFirst.join("|"), "g"), (value) => `$${names.get(value)}`);
  };

  private read(file: string, outer: Environment): void {
    const bytes = bytesOf(file);
    const text = decodeText(bytes);
    if (text.includes("\0")) throw refusal(file, "is not UTF-8, or UTF-16 with a byte-order mark");
    if (!isUtf8(bytes) && !bytes.includes(0))
      this.warnings.push(`${file} is not UTF-8, so it is read as Latin-1. Save it as UTF-8.`);
    const { variables, strayLines } = parseEnv(file, text, (name) => this.variables[name] ?? outer[name]);
    if (strayLines.length > 0) {
      const others = strayLines.length > 1 ? `, like ${strayLines.length - 1} more` : "";
      this.warnings.push(`${file}:${strayLines[0]} is not NAME=value, and is left out${others}.`);
    }
    for (const [name, value] of variables) {
      this.variables[name] = value;
      this.placeholders[name] = `<from ${path.basename(file)}>`;
    }
    this.paths.push(realPath(file));
    this.stamps.push(`${file}:${statOf(file)?.mtimeMs}`);
  }
}

function find(name: unknown, folders: string[]): string {
  if (typeof name !== "string" || name === "")
    throw new UserError("env_file must be a path, or a list of paths.");
  const expanded = name.replace(/^~(?=[\\/])/, homedir);
  const candidates = [...new Set(folders.map((folder) => path.resolve(folder, expanded)))];
  const found = candidates.find((candidate) => statOf(candidate));
  if (found) return found;
  throw new UserError(`The env_file ${candidates.join(" or ")} does not exist, so nothing was run.`);
}

const refusal = (file: string, why: string): UserError =>
  new UserError(`The env_file ${file} ${why}, so nothing was run.`);

function bytesOf(file: string): Buffer {
  if (!statOf(file)?.isFile()) throw refusal(file, "is not a plain file");
  try {
    return readFileSync(file);
  } catch (error) {
    throw refusal(file, `cannot be read (${(error as NodeJS.ErrnoException).code})`);
  }
}
