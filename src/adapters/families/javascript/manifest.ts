import { readFileSync } from "node:fs";
import path from "node:path";
import stripJsonComments from "strip-json-comments";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { messageOf } from "../../../base/text.ts";
import type { Json, JsonObject } from "../../../tree/types.ts";

/** The key, with the value `null`, of a config that is put together from several parts when it runs. */
export const UNKNOWN_KEYS = "...";

/** A JSON file, which may have comments and trailing commas as tsconfig.json does. `null` if it is not valid. */
export function parseJson(files: ProjectFiles, file: string): { value: Json; problem?: string } {
  return files.memo(`javascript\0json\0${file}`, () => {
    if (!files.exists(file)) return { value: null };
    try {
      // Node and npm read JSON as UTF-8, whatever it was saved in.
      const text = readFileSync(file, "utf8").replace(/^\uFEFF/, "");
      const strict = path.basename(file) === "package.json";
      return {
        value: JSON.parse(strict ? text : stripJsonComments(text, { trailingCommas: true })),
      };
    } catch (error) {
      return { value: null, problem: `${file} cannot be parsed (${messageOf(error).split("\n")[0]})` };
    }
  });
}

export function readJson(files: ProjectFiles, file: string): Json {
  return parseJson(files, file).value;
}

export function isObject(value: Json | undefined): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Objects key by key, and lists end to end. */
export function merge(base: Json | undefined, over: Json | undefined): Json {
  if (Array.isArray(base) && over !== undefined) return [base, over].flat();
  if (!isObject(base) || !isObject(over)) return over === undefined ? (base ?? null) : over;
  const keys = new Set([...Object.keys(base), ...Object.keys(over)]);
  return Object.fromEntries([...keys].map((key) => [key, merge(base[key], over[key])]));
}

export function objectOf(value: Json | undefined): JsonObject {
  return isObject(value) ? value : {};
}

/** The strings in a value that is one, or a list. */
export function stringsOf(value: Json | undefined): string[] {
  return [value].flat().filter((entry) => typeof entry === "string");
}

/** A config's list, with the defaults if it is absent or a part of it could not be read. */
export function listOr(value: Json | undefined, defaults: string[]): string[] {
  const known = stringsOf(value);
  return known.length === [value].flat().length ? known : [...known, ...defaults];
}

export function manifestAt(files: ProjectFiles, dir: string): JsonObject {
  return objectOf(readJson(files, path.join(dir, "package.json")));
}

export function dependsOn(manifest: JsonObject, name: string): boolean {
  return [manifest.devDependencies, manifest.dependencies].some((list) => name in objectOf(list));
}

/** Whether any of these parts of a config is only known by running it. */
export function isComputed(config: Json | undefined, keys: string[]): boolean {
  const unknown = (key: string): boolean => [objectOf(config)[key]].flat().includes(null);
  return config === null || [UNKNOWN_KEYS, ...keys].some(unknown);
}
