import type { ProjectFiles } from "../../../base/project-files.ts";
import type { Json } from "../../../tree/types.ts";
import { wordsOf } from "../../shared/options.ts";
import { recipesIn } from "./recipes.ts";

export type PythonRunner = "pytest" | "unittest" | "django";

/** How the project starts its tests, as far as that can be read without running anything. */
export interface Script {
  file: string;
  runner: PythonRunner;
  args: string[];
  env: Record<string, string>;
  /** Django's manage.py, if the script names one. */
  manage?: string;
}

const CHOOSING = ["-c", "--config-file", "--ignore", "--ignore-glob"];
/** Flags that decide what loads, and how. Those for reports and CI are left, and so is Django's `--noinput`. */
const FLAGS: Record<PythonRunner, string[]> = {
  pytest: ["--ds", "--dc", "--import-mode", "--asyncio-mode", "-o", "-p", ...CHOOSING],
  unittest: ["-s", "--start-directory", "-p", "--pattern", "-t", "--top-level-directory"],
  django: ["--settings", "--configuration", "--pythonpath", "-p", "--pattern", "-t", "--top-level-directory"],
};
const VARIABLE = /^([A-Za-z_]\w*)\s*=\s*(.*)$/;
const UNKNOWN = /[{$`]/;

/** The first command of the project's task runners that starts a test runner. */
export function scriptIn(files: ProjectFiles, dir: string): Script | undefined {
  for (const { file, commands, variables } of recipesIn(files, dir)) {
    const script = commands.map((command) => commandIn(command, variables)).find(Boolean);
    if (script) return { ...script, file };
  }
  return undefined;
}

function commandIn(command: Json, variables: string[]): Omit<Script, "file"> | undefined {
  let words: string[];
  try {
    words = wordsOf(command);
  } catch {
    return undefined;
  }
  // After a `cd` its paths mean something else, and a condition such as `py39:` may not hold.
  if (/^#|^[\w!,{}-]+:\s|(^|\s)cd\s|\binstall\b/.test(words.join(" "))) return undefined;
  const runners = words.map((word, index): PythonRunner | undefined => {
    if (/(^|\/)py\.?test$/.test(word)) return "pytest";
    if (word === "unittest" && words[index - 1] === "-m") return "unittest";
    return word === "test" && /(manage\.py|django-admin(\.py)?|^django)$/.test(words[index - 1] ?? "")
      ? "django"
      : undefined;
  });
  const at = runners.findIndex(Boolean);
  const runner = runners[at];
  if (!runner) return undefined;
  const end = words.findIndex((word, index) => index > at && /^(&&|\|\|?|;)$/.test(word));
  const rest = words.slice(at + 1, end < 0 ? undefined : end);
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
