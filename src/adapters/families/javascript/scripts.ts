import path from "node:path";
import { parse } from "shell-quote";
import { escapeRegExp } from "../../../base/text.ts";
import type { JsonObject } from "../../../tree/types.ts";
import { objectOf } from "./manifest.ts";

/** One program that a package script starts. Its words still hold their variables: see `expand`. */
export interface ScriptCommand {
  /** In the order in which they are set, since one may use another. */
  env: [string, string][];
  /** Relative to the package. */
  cwd: string;
  words: string[];
}

const MARK = "\u{F0000}";
const VARIABLE = new RegExp(`${MARK}(.*?)${MARK}`, "gsu");
const SUBSTITUTION = /('[^']*')|\$\((?:[^()]|\([^()]*\))*\)|`[^`]*`/g;
const COMPUTED = "__COMPUTED__";
const REDIRECTION = /('[^']*'|"(?:[^"\\]|\\.)*")|\s[\d&]?[<>]+&?\s*[^\s;&|)]+/g;
const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;
const PACKAGE_MANAGERS = /^(npm|pnpm|yarn|bun)$/;
/** With one of these flags, the script belongs to another package. */
const ELSEWHERE = /^(-r|-[wCF]|-ws|--(recursive|filter|workspaces?|prefix|dir|cwd))(=|$)/;
const SCRIPT_LISTS = /^(npm-run-all2?|run-[sp])$/;
/** These only set variables, or find the program that follows them. */
const TRANSPARENT = /^(cross-env(-shell)?|env|exec|time|npx|pnpx|bunx)$/;
/** These load variables from files, and then start the rest of their command. */
export const LOADERS = /^(dotenvx?|env-cmd)$/;
/** The tests do not depend on these. */
export const OBSERVERS = /^(c8|nyc|nice|xvfb-run)$/;
/** What those two may start that is not yet the program itself. */
const INDIRECT = /^(npm|pnpm|yarn|bun|npx|cross-env|npm-run-all2?|run-[sp])$/;

/** The programs that a script starts, through the scripts that it calls. Nothing is executed. */
export function commandsOf(manifest: JsonObject, name: string): ScriptCommand[] {
  return new Scripts(objectOf(manifest.scripts)).run(name, { env: [], cwd: ".", words: [] });
}

/** A word with its variables filled in. Nothing if only a shell could tell. */
export function expand(word: string, env: Readonly<Record<string, string | undefined>>): string | undefined {
  if (word.includes(COMPUTED)) return undefined;
  return word.replace(VARIABLE, (_, expression: string) => {
    const [name = "", fallback = ""] = expression.split(/:?[-=](.*)/s);
    return env[name] || fallback;
  });
}

class Scripts {
  private readonly open = new Set<string>();

  constructor(private readonly scripts: JsonObject) {}

  /** As package managers do, this adds the caller's words to the script's last command. */
  run(name: string, caller: ScriptCommand): ScriptCommand[] {
    const text = this.scripts[name];
    if (typeof text !== "string" || this.open.has(name)) return [];
    this.open.add(name);
    const commands = this.line(text, caller);
    this.open.delete(name);
    return commands;
  }

  private line(text: string, caller: ScriptCommand): ScriptCommand[] {
    let { env, cwd } = caller;
    const lists = wordLists(text);
    lists.at(-1)?.push(...caller.words);
    return lists.flatMap((words) => {
      const [first = "", ...rest] = words;
      if (first === "cd") cwd = path.join(cwd, rest[0] ?? ".");
      else if (first === "export" || first === "set") env = [...env, ...rest.flatMap(assignmentIn)];
      else return this.command({ env, cwd, words });
      return [];
    });
  }

  private command({ env, cwd, words }: ScriptCommand): ScriptCommand[] {
    const [first, ...rest] = words;
    if (first === undefined) return [];
    const next = (more: string[]): ScriptCommand => ({ env, cwd, words: more });
    if (ASSIGNMENT.test(first))
      return this.command({ env: [...env, ...assignmentIn(first)], cwd, words: rest });
    // Only a whole command line, given as one word, starts with a space in it.
    if (/\s/.test(first)) return this.line(first, next(rest));
    if (TRANSPARENT.test(first)) return this.command(next(afterFlags(rest)));
    const from =
      LOADERS.test(first) || OBSERVERS.test(first) ? words.findIndex((word) => INDIRECT.test(word)) : -1;
    const inner = from < 0 ? [] : this.command(next(words.slice(from)));
    if (inner.length > 0)
      return inner.map((one) => ({ ...one, words: [...words.slice(0, from), ...one.words] }));
    if (first === "concurrently") {
      return rest.flatMap((word) => this.line(word.replace(/^(npm|pnpm|yarn|bun):/, "run-s "), next([])));
    }
    const at = first === "glob" ? rest.findIndex((word) => /^(-c|--cmd)$/.test(word)) : -1;
    if (at >= 0) {
      const patterns = rest.filter((word, index) => index !== at + 1 && !word.startsWith("-"));
      return this.line(rest[at + 1] ?? "", next(patterns));
    }
    if (SCRIPT_LISTS.test(first)) {
      return rest.flatMap((pattern) => this.named(pattern).flatMap((name) => this.run(name, next([]))));
    }
    if (first === "node" && rest[0] === "--run") return this.run(rest[1] ?? "", next(rest.slice(2)));
    if (!PACKAGE_MANAGERS.test(first) || (first === "bun" && rest[0] === "test")) return [next(words)];

    const [verb = "", ...after] = afterFlags(rest);
    const own =
      first === "npm" ? rest.slice(0, [...rest, "--"].indexOf("--")) : rest.slice(0, rest.indexOf(verb));
    if (own.some((word) => ELSEWHERE.test(word))) return [];
    if (/^(exec|x|dlx)$/.test(verb)) return this.command(next(afterFlags(after)));
    const [name = "", ...given] = /^run(-script)?$/.test(verb) ? afterFlags(after) : [verb, ...after];
    const passed = first === "npm" ? rest.slice(own.length + 1) : given;
    // pnpm takes a pattern between slashes.
    const [, pattern] = /^\/(.+)\/$/.exec(name) ?? [];
    if (pattern) return this.matching(pattern).flatMap((one) => this.run(one, next(passed)));
    if (name in this.scripts && !this.open.has(name)) return this.run(name, next(passed));
    return first === "npm" ? [] : this.command(next([name, ...given]));
  }

  private named(pattern: string): string[] {
    const source = escapeRegExp(pattern).replaceAll("\\*\\*", ".+").replaceAll("\\*", "[^:]*");
    return this.matching(`^${source}$`);
  }

  private matching(source: string): string[] {
    try {
      return Object.keys(this.scripts).filter((name) => new RegExp(source).test(name));
    } catch {
      return [];
    }
  }
}

/** The simple commands of a line of shell. */
function wordLists(text: string): string[][] {
  const plain = text
    .replace(SUBSTITUTION, (_, quoted) => quoted ?? COMPUTED)
    .replace(REDIRECTION, (_, quoted) => quoted ?? "");
  const lists: string[][] = [[]];
  try {
    for (const token of parse(plain, (name) => (name ? MARK + name + MARK : "$"))) {
      if (typeof token === "string") lists.at(-1)?.push(token);
      else if ("pattern" in token) lists.at(-1)?.push(token.pattern);
      else lists.push([]);
    }
  } catch {
    // No shell could run it either.
    return [];
  }
  return lists.filter((words) => words.length > 0);
}

function assignmentIn(word: string): [string, string][] {
  const [, name, value = ""] = ASSIGNMENT.exec(word) ?? [];
  return name ? [[name, value]] : [];
}

function afterFlags(words: string[]): string[] {
  const start = words.findIndex((word) => !word.startsWith("-"));
  return start < 0 ? [] : words.slice(start);
}
