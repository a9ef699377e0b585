import path from "node:path";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { Json, JsonObject } from "../../../tree/types.ts";
import { isObject } from "./config-value.ts";

const STRING_OR_COMMENT = /("(?:[^"\\\n]|\\.)*")|\/\/.*|\/\*[\s\S]*?\*\//g;
const STRING_OR_LAST_COMMA = /("(?:[^"\\\n]|\\.)*")|,(?=\s*[\]}])/g;

/** A JSON file, which may have comments and trailing commas as tsconfig.json does. `null` if it is not valid. */
export function readJson(files: ProjectFiles, file: string): Json {
  return files.memo(`javascript\0json\0${file}`, () => {
    try {
      const text = files.exists(file) ? files.text(file) : undefined;
      return text
        ? JSON.parse(text.replace(STRING_OR_COMMENT, "$1").replace(STRING_OR_LAST_COMMA, "$1"))
        : null;
    } catch {
      return null;
    }
  });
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

/** The package's scripts that start a program, `test` first. */
export function scriptsRunning(manifest: JsonObject, program: RegExp): string[] {
  const { test, ...others } = objectOf(manifest.scripts);
  return stringsOf([test ?? null, ...Object.values(others)] as Json).filter((script) => program.test(script));
}
