import path from "node:path";
import { parse as parseToml } from "smol-toml";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { Json, JsonObject } from "../../../tree/types.ts";
import { readIni } from "./ini.ts";

/** What a task runner does to test a project. */
export interface Recipe {
  /** Each is a line of shell, or a list of words. */
  commands: Json[];
  /** Each as `NAME=value`. */
  variables: string[];
}

const READERS: Record<string, (text: string) => Recipe[]> = {
  "tox.ini": (text) => [toxIni(text)],
  "tox.toml": (text) => [toxTable(tomlOf(text))],
  "pyproject.toml": tasksIn,
  Makefile: (text) => [target(text)],
  makefile: (text) => [target(text)],
  justfile: (text) => [target(text)],
  Justfile: (text) => [target(text)],
};

export const RECIPE_FILES = Object.keys(READERS);

export function* recipesIn(files: ProjectFiles, dir: string): Generator<Recipe & { file: string }> {
  for (const [name, read] of Object.entries(READERS)) {
    const file = path.join(dir, name);
    const text = (files.list(dir).has(name) && files.text(file)) || "";
    const here = text.replaceAll("\r\n", "\n").replace(/\{(tox_?(inidir|root)|root)\}/g, ".");
    if (text) for (const recipe of read(here)) yield { ...recipe, file };
  }
}

const linesOf = (text = ""): string[] =>
  text
    .replaceAll("\\\n", " ")
    .split("\n")
    .map((line) => line.trim());

function toxIni(text: string): Recipe {
  const { commands, setenv, set_env: variables = setenv } = readIni(text).sections.get("testenv") ?? {};
  return { commands: linesOf(commands), variables: linesOf(variables) };
}

function toxTable(tox: Json | undefined): Recipe {
  const { commands = [], set_env: variables } = tableAt(tox, "env_run_base");
  // A table among the words is a substitution.
  const plain = (words: Json): Json => [words].flat().map((word) => (typeof word === "string" ? word : "{}"));
  return { commands: [commands].flat().map(plain), variables: assignments(variables) };
}

/** The target `test` of make or just, with the variables that the file exports. */
function target(text: string): Recipe {
  const body = /^@?tests?(?: [^:\n]*)?:(?!=).*\n((?:[\t ].*\n?)+)/m.exec(text)?.[1];
  const exported = text.matchAll(/^export +(\w+) *[:?]?= *("?)([^"#\n]*?)\2 *$/gm);
  return {
    commands: linesOf(body).map((line) => line.replace(/^[@-]+/, "")),
    variables: [...exported].map(([, name, , value]) => `${name}=${value}`),
  };
}

/** Of tox, Hatch, PDM, Poe the Poet and taskipy. */
function tasksIn(pyproject: string): Recipe[] {
  const tool = tableAt(tomlOf(pyproject), "tool");
  const { legacy_tox_ini: legacy } = tableAt(tool, "tox");
  const ini = typeof legacy === "string" ? legacy : "";
  const hatch = ["test", "default"].map((name): Recipe => {
    const environment = tableAt(tool, "hatch", "envs", name);
    const { run, test = name === "test" ? run : undefined } = tableAt(environment, "scripts");
    return { commands: [test ?? []].flat(), variables: assignments(environment["env-vars"]) };
  });
  const tasks = ["pdm.scripts", "poe.tasks", "taskipy.tasks"].map((place): Recipe => {
    const { test = "" } = tableAt(tool, ...place.split("."));
    const { shell = test, cmd = shell, env } = tableAt(test);
    return { commands: [cmd], variables: assignments(env) };
  });
  // Its text may be indented as a whole.
  const margin = new RegExp(`^${/^( *)\[/m.exec(ini)?.[1] ?? ""}`, "gm");
  return [toxIni(ini.replace(margin, "")), toxTable(tool.tox), ...hatch, ...tasks];
}

/** A file that cannot be parsed is reported with pytest's config. */
function tomlOf(text: string): Json {
  try {
    return parseToml(text) as Json;
  } catch {
    return {};
  }
}

function tableAt(value: Json | undefined, ...keys: string[]): JsonObject {
  const table = value && typeof value === "object" && !Array.isArray(value) ? value : {};
  return keys[0] === undefined ? table : tableAt(table[keys[0]], ...keys.slice(1));
}

const assignments = (table: Json | undefined): string[] =>
  Object.entries(tableAt(table)).flatMap(([name, value]) =>
    typeof value === "string" ? `${name}=${value}` : [],
  );
