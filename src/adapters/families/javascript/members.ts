import path from "node:path";
import { expandGlobs } from "./globs.ts";
import type { ConfigSource, Runner } from "./runner.ts";

export interface Member {
  dir: string;
  /** Absent for a folder that has the runner's defaults. */
  file?: string;
}

/** The members that the strings in a config's `projects` name: folders, and config files. */
export function membersNamed(runner: Runner, source: ConfigSource, dir: string, globs: string[]): Member[] {
  const { context, compile } = source;
  return expandGlobs(context.files, dir, globs, compile).flatMap((found): Member[] => {
    if (context.files.list(found).size > 0) return [{ dir: found, file: runner.configIn(context, found) }];
    return /\.([cm]?[jt]s|json)$/.test(found) ? [{ dir: path.dirname(found), file: found }] : [];
  });
}
