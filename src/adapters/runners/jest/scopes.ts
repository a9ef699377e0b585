import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import { escapeRegExp } from "../../../base/text.ts";
import type { Json, JsonObject } from "../../../tree/types.ts";
import { listOr, stringsOf } from "../../families/javascript/manifest.ts";
import { type GlobCompiler, NEGATED_GLOB, type Scope } from "../../families/javascript/runner.ts";

const DEFAULT_MATCH = ["**/__tests__/**/*.?([mc])[jt]s?(x)", "**/?(*.)+(spec|test).?([mc])[jt]s?(x)"];

export function inRootDir(entry: string, rootDir: string): string {
  return path.resolve(rootDir, entry.replace(/^<rootDir>/, "."));
}

/** Jest matches all its patterns against absolute paths. */
export function scopeOf(project: JsonObject, compile: GlobCompiler): Scope {
  const rootDir = String(project.rootDir);
  const posix = (file: string): string => file.replaceAll(path.sep, "/");
  const expressions = (value: Json | undefined): RegExp[] =>
    stringsOf(value).flatMap((source) => {
      try {
        return new RegExp(source.replaceAll("<rootDir>", () => escapeRegExp(posix(rootDir))));
      } catch {
        return [];
      }
    });
  const regexes = expressions(project.testRegex);
  const globs = regexes.length > 0 && !project.testMatch ? [] : listOr(project.testMatch, DEFAULT_MATCH);
  const absolute = (glob: string): string =>
    glob.startsWith("<rootDir>")
      ? posix(rootDir).replace(/[()[\]{}*?!+@|]/g, "\\$&") +
        path.posix.join("/", glob.slice("<rootDir>".length))
      : glob;
  // The last glob that matches decides.
  const rules = globs.map((glob) => ({
    takes: !NEGATED_GLOB.test(glob),
    matches: compile([absolute(glob.replace(NEGATED_GLOB, ""))]),
  }));
  const ignored = expressions(
    [project.testPathIgnorePatterns ?? null, project.modulePathIgnorePatterns ?? null].flat(),
  );
  const roots = listOr(project.roots, ["."]).map((entry) => inRootDir(entry, rootDir));
  const listed = (key: string, word: string): string =>
    project[key] ? ` ${word} ${key} (${stringsOf(project[key]).join(" ")})` : "";
  const patterns =
    globs.length > 0
      ? `testMatch (${globs.join(" ")})`
      : `testRegex (${stringsOf(project.testRegex).join(" ")})`;
  return {
    description: patterns + listed("roots", "within") + listed("testPathIgnorePatterns", "without"),
    matches(file) {
      const name = posix(file);
      const named =
        rules.findLast(({ matches }) => matches(name))?.takes || regexes.some((regex) => regex.test(name));
      return named && roots.some((dir) => isWithin(file, dir)) && !ignored.some((regex) => regex.test(name));
    },
  };
}
