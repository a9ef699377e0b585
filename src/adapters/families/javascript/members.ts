import path from "node:path";
import type { Json, JsonObject } from "../../../tree/types.ts";
import { expandGlobs } from "../../shared/globs.ts";
import type { ConfigSource, GlobCompiler, Runner } from "./runner.ts";

/** One of a config's `projects`, or the config itself, with the folder that its paths start from. */
export interface Part {
  dir: string;
  config: JsonObject;
  /** This part stands for a computed section of the list. */
  unknown?: boolean;
}

export interface Member {
  dir: string;
  /** Absent for a folder that has the runner's defaults. */
  file?: string;
}

/** The members that the strings in a config's `projects` name: folders, and config files. */
export function membersNamed(runner: Runner, source: ConfigSource, dir: string, globs: string[]): Member[] {
  const { context } = source;
  return expandGlobs(context.files, dir, globs).flatMap((found): Member[] => {
    if (context.files.list(found).size > 0) return [{ dir: found, file: runner.configIn(context, found) }];
    return /\.([cm]?[jt]s|json)$/.test(found) ? [{ dir: path.dirname(found), file: found }] : [];
  });
}

/** Whether flags such as `--project a --project !b` may select a member. A member whose name is computed is kept. */
export function isChosen(name: Json | undefined, choice: string[], compile: GlobCompiler): boolean {
  if (typeof name !== "string") return true;
  const wanted = choice.filter((one) => !one.startsWith("!"));
  return !choice.includes(`!${name}`) && (wanted.length === 0 || compile(wanted)(name));
}
