import { readdir } from "node:fs/promises";
import path from "node:path";
import { isWithin } from "../base/paths.ts";
import { IgnoreRules, isEnvironment, isSkippedFolder } from "./skip.ts";

export interface WalkOptions {
  /** Looks only at this file or folder, if the walk would reach it. */
  only?: string;
  /** Gives the folders to enter, out of one level's. */
  filterFolders?(folders: string[]): Promise<string[]>;
  /** Awaited between steps, so that the walk can give way. */
  pace?(): Promise<void>;
}

export interface WalkResult {
  files: string[];
  folders: string[];
  unreadable: { path: string; code: string }[];
}

const FOLDERS_AT_ONCE = 32;

/** The files below a folder. Links are not followed: their targets are found by their real paths. */
export async function walk(top: string, options: WalkOptions = {}): Promise<WalkResult> {
  const { only = top } = options;
  const walked: WalkResult = { files: [], folders: [], unreadable: [] };
  let next = new Map<string, IgnoreRules>([[top, IgnoreRules.above(top)]]);

  async function visit(dir: string, inherited: IgnoreRules): Promise<void> {
    const entries = await readdir(dir, { withFileTypes: true }).catch(({ code }: NodeJS.ErrnoException) => {
      if (code !== "ENOENT" && code !== "ENOTDIR") walked.unreadable.push({ path: dir, code: code ?? "" });
      return undefined;
    });
    const names = entries?.map(({ name }) => name) ?? [];
    if (!entries || (dir !== top && isEnvironment(names))) return;
    const inside = isWithin(dir, only);
    if (inside) walked.folders.push(dir);
    const rules = names.includes(".gitignore") ? inherited.with(dir) : inherited;
    for (const entry of entries) {
      const child = path.join(dir, entry.name);
      if (!inside && !isWithin(only, child)) continue;
      if (entry.isFile() && !rules.ignores(child, false)) walked.files.push(child);
      const entered =
        entry.isDirectory() && !isSkippedFolder(entry.name, names) && !rules.ignores(child, true);
      if (entered) next.set(child, rules);
    }
  }

  while (next.size > 0) {
    const level = next;
    next = new Map();
    const found = [...level.keys()];
    const folders = level.has(top) ? found : ((await options.filterFolders?.(found)) ?? found);
    for (let at = 0; at < folders.length; at += FOLDERS_AT_ONCE) {
      await options.pace?.();
      const some = folders.slice(at, at + FOLDERS_AT_ONCE);
      await Promise.all(some.map((dir) => visit(dir, level.get(dir) as IgnoreRules)));
    }
  }
  walked.files.sort();
  return walked;
}
