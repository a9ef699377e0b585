import path from "node:path";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { wordsOf } from "../../shared/options.ts";
import { readIni } from "./ini.ts";

export type Runner = "pytest" | "unittest" | "django";

/** How the project starts its tests, as far as that can be read without running anything. */
export interface Script {
  file: string;
  runner: Runner;
  args: string[];
  env: Record<string, string>;
  /** Django's manage.py, if the script names one. */
  manage?: string;
}

export const SCRIPT_FILES = ["tox.ini", "Makefile"];

/** Flags that decide what loads, and how. Those for reports and CI are left, and so is Django's `--noinput`. */
const FLAGS: Record<Runner, string[]> = {
  pytest: ["--ds", "--dc", "--import-mode"],
  unittest: ["-s", "--start-directory", "-p", "--pattern", "-t", "--top-level-directory"],
  django: ["--settings", "--configuration", "--pythonpath", "-p", "--pattern", "-t", "--top-level-directory"],
};
const VARIABLE = /^([A-Za-z_]\w*)\s*=\s*(.*)$/;
const UNKNOWN = /[{$`]/;

/** The first test command in tox's `[testenv]`, or in the `test` target of the Makefile. */
export function scriptIn(files: ProjectFiles, dir: string): Script | undefined {
  const textOf = (name: string): string =>
    (files.list(dir).has(name) && files.text(path.join(dir, name))) || "";
  const linesOf = (text = ""): string[] =>
    text
      .replace(/\\\r?\n/g, " ")
      .replace(/\{tox_?(inidir|root)\}/g, ".")
      .split("\n")
      .map((line) => line.trim());
  const {
    commands,
    setenv,
    set_env: variables = setenv,
  } = readIni(textOf("tox.ini")).sections.get("testenv") ?? {};
  const recipe = /^tests?\s*:.*\n((?:\t.*\n?)+)/m.exec(textOf("Makefile"))?.[1];
  for (const line of linesOf(commands)) {
    const script = commandIn(line, linesOf(variables));
    if (script) return { ...script, file: path.join(dir, "tox.ini") };
  }
  const script = linesOf(recipe)
    .map((line) => commandIn(line.replace(/^[@-]+/, ""), []))
    .find(Boolean);
  return script && { ...script, file: path.join(dir, "Makefile") };
}

function commandIn(line: string, variables: string[]): Omit<Script, "file"> | undefined {
  // After a `cd` its paths mean something else, and a condition such as `py39:` may not hold.
  if (/^#|^[\w!,{}-]+:\s|(^|\s)cd\s|\binstall\b/.test(line)) return undefined;
  let words: string[];
  try {
    words = wordsOf(line);
  } catch {
    return undefined;
  }
  const runners = words.map((word, index): Runner | undefined => {
    if (/(^|\/)py\.?test$/.test(word)) return "pytest";
    if (word === "unittest" && words[index - 1] === "-m") return "unittest";
    return word === "test" && /(manage\.py|django-admin(\.py)?|^django)$/.test(words[index - 1] ?? "")
      ? "django"
      : undefined;
  });
  const at = runners.findIndex(Boolean);
  const runner = runners[at];
  if (!runner) return undefined;
  const rest = words.slice(at + 1);
  if (runner === "unittest" && rest[0] === "discover" && /^[^-{$]/.test(rest[1] ?? ""))
    rest.splice(1, 0, "-s");
  const known = (value: string): boolean => !UNKNOWN.test(value);
  const args = FLAGS[runner].flatMap((flag) =>
    valuesOf(rest, flag)
      .filter(known)
      .flatMap((value) => (flag.startsWith("--") ? `${flag}=${value}` : [flag, value])),
  );
  const assignments = [...variables, ...words.slice(0, at)].filter(known).map((word) => VARIABLE.exec(word));
  const env = Object.fromEntries(assignments.flatMap((match) => (match ? [[match[1], match[2]]] : [])));
  return {
    runner,
    args,
    env,
    manage: words
      .slice(0, at)
      .filter(known)
      .find((word) => word.endsWith("manage.py")),
  };
}

/** What follows each use of a flag, after a space or `=`. */
export function valuesOf(args: string[], ...flags: string[]): string[] {
  return args.flatMap((arg, index) => {
    const joined = flags.find((flag) => arg.startsWith(`${flag}=`));
    if (joined) return arg.slice(joined.length + 1);
    return flags.includes(args[index - 1] ?? "") ? arg : [];
  });
}
