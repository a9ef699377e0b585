import path from "node:path";
import { isWithin, relativePosix } from "../../../base/paths.ts";
import type { Json } from "../../../tree/types.ts";
import { NEGATED_GLOB } from "../../shared/globs.ts";
import { listOr, stringsOf } from "./manifest.ts";
import type { GlobCompiler, Scope } from "./runner.ts";

/**
 * What a config writes out about its test files. Where a part is computed, the patterns match too many files, not too
 * few.
 */
export interface Patterns {
  /** What the config calls the globs. */
  key: string;
  dir: string;
  /** The true folder is computed, and may be any below `dir`. */
  anywhere?: boolean;
  globs: Json | undefined;
  defaults: string[];
  regexes?: Json;
  /** If these folders are given, the files lie in them, and globs are also matched against whole paths. */
  within?: string[];
  ignoredGlobs?: Json;
  ignoredRegexes?: Json;
}

/** A preview of the files that a runner collects, used until the runner has been asked. */
export function scopeOf(patterns: Patterns, compile: GlobCompiler): Scope {
  const { key, dir, anywhere, within } = patterns;
  const relative = (glob: string): string =>
    path.isAbsolute(glob) ? relativePosix(dir, glob) : glob.replace(/^(\.\/)?/, anywhere ? "**/" : "");
  const matcher = (globs: string[], regexes: Json | undefined): ((file: string) => boolean) => {
    const byGlob = compile(globs.map(relative));
    const expressions = stringsOf(regexes).flatMap(regexOf);
    return (file) => {
      const whole = file.replaceAll(path.sep, "/");
      const named = byGlob(relativePosix(dir, file)) || (within !== undefined && byGlob(whole));
      return named || expressions.some((expression) => expression.test(whole));
    };
  };
  const globs = listOr(patterns.globs, patterns.defaults);
  const negated = globs.filter((glob) => NEGATED_GLOB.test(glob));
  const unwanted = [...stringsOf(patterns.ignoredGlobs), ...negated.map((glob) => glob.slice(1))];
  const wanted = globs.filter((glob) => !negated.includes(glob));
  const included = matcher(wanted, patterns.regexes);
  const ignored = matcher(
    unwanted.flatMap((glob) => [glob, `${glob.replace(/\/$/, "")}/**`]),
    patterns.ignoredRegexes,
  );
  const shown = (word: string, list: string[]): string =>
    list.length > 0 ? `${word} (${[...new Set(list)].join(" ")})` : "";
  const description = [
    shown(key, [...wanted, ...stringsOf(patterns.regexes)]),
    shown("within", within?.filter((folder) => folder !== dir) ?? []),
    shown("without", [...unwanted, ...stringsOf(patterns.ignoredRegexes)]),
  ];
  return {
    description: description.filter(Boolean).join(" "),
    matches: (file) =>
      (within?.some((folder) => isWithin(file, folder)) ?? true) && included(file) && !ignored(file),
  };
}

function regexOf(source: string): RegExp[] {
  try {
    return [new RegExp(source)];
  } catch {
    return [];
  }
}
