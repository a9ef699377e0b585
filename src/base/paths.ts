import { realpathSync } from "node:fs";
import path from "node:path";

/** Whether `child` is `dir` or lies below it, by whole segments. */
export function isWithin(child: string, dir: string, sep: string = path.sep): boolean {
  return child === dir || child.startsWith(dir.endsWith(sep) ? dir : dir + sep);
}

/** The folder, its parent, and so on up to the top of the file system. */
export function foldersUpFrom(dir: string): string[] {
  const parent = path.dirname(dir);
  return parent === dir ? [dir] : [dir, ...foldersUpFrom(parent)];
}

/** Resolves links in as much of the path as exists. */
export function realPath(target: string): string {
  try {
    return realpathSync.native(target);
  } catch {
    const parent = path.dirname(target);
    return parent === target ? target : path.join(realPath(parent), path.basename(target));
  }
}

/** A relative path with forward slashes, as runners' filters and ignore files want it. */
export function relativePosix(from: string, to: string): string {
  return path.relative(from, to).split(path.sep).join("/");
}
