import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { parse } from "dotenv";
import { UserError } from "../../adapters/contract.ts";
import { realPath } from "../../base/paths.ts";
import { decodeText, escapeRegExp } from "../../base/text.ts";
import { statOf } from "../../discovery/stamp.ts";
import type { Environment } from "../types.ts";

/** A shorter value, such as `1` or `true`, turns up in any text by chance. */
const MIN_CONCEALED = 6;
const ASSIGNMENT = /^\s*(?:export\s+)?([\w.-]+)(?:\s*=|:\s)(.*)$/;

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
    const parsed = parse(text);
    const written = this.survey(file, text, parsed);
    for (const [name, value] of Object.entries(parsed)) {
      const lookUp = (other: string): string | undefined => this.variables[other] ?? outer[other];
      this.variables[name] = asShellsRead(value, written.get(name) ?? "", lookUp);
      this.placeholders[name] = `<from ${path.basename(file)}>`;
    }
    this.paths.push(realPath(file));
    this.stamps.push(`${file}:${statOf(file)?.mtimeMs}`);
  }

  /** What follows each name, as it is written. The parser passes over a bad line without a word. */
  private survey(file: string, text: string, parsed: Record<string, string>): Map<string, string> {
    const written = new Map<string, string>();
    const stray: number[] = [];
    let open: string | undefined;
    for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
      const [, name, rest = ""] = ASSIGNMENT.exec(line) ?? [];
      if (open) {
        if (closes(line, open)) open = undefined;
      } else if (name) {
        written.set(name, rest);
        const [, quote, inside = ""] = /^\s*(["'`])(.*)/.exec(rest) ?? [];
        open = quote && !closes(inside, quote) && !inside.endsWith(quote) ? quote : undefined;
        if (open && !parsed[name]?.includes("\n"))
          throw new UserError(
            `${file}:${index + 1}: the quote of ${name} is not closed, so nothing was run.`,
          );
      } else if (!/^\s*(#|$)/.test(line)) stray.push(index + 1);
    }
    if (stray.length > 0) {
      const others = stray.length > 1 ? `, like ${stray.length - 1} more` : "";
      this.warnings.push(`${file}:${stray[0]} is not NAME=value, and is left out${others}.`);
    }
    return written;
  }
}

const closes = (text: string, quote: string): boolean => text.replace(/\\./g, "").includes(quote);

/** The parser keeps `\"`, cuts at any `#` and expands nothing, unlike shells, Compose and most other readers. */
function asShellsRead(value: string, written: string, lookUp: (name: string) => string | undefined): string {
  const first = written.trim()[0];
  if (first === "'" || first === "`") return value;
  const whole = first === '"' ? value.replaceAll('\\"', '"') : written.replace(/\s#.*/, "").trim();
  return whole.replace(
    /\$\{(\w+)(?::-([^}]*))?\}/g,
    (reference, name, fallback) =>
      (fallback === undefined ? lookUp(name) : lookUp(name) || fallback) ?? reference,
  );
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
