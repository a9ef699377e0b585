import { readdirSync } from "node:fs";
import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import type { Position } from "../../../tree/types.ts";
import { type PhpunitConfig, suiteOf } from "./config.ts";

/** What PHPUnit takes from a folder on its command line, whatever the config says. */
export const DEFAULT_NAME = /(Test\.php|\.phpt)$/;

/** The paths that run these targets and no `nested` project. With none, PHPUnit runs its own suites. */
export function pathsFor(
  targets: Position[],
  root: string,
  config: PhpunitConfig,
  nested: string[],
): string[] {
  const whole = targets[0]?.id === root;
  const enters = (other: string): boolean =>
    config.suites.some(({ directories }) =>
      directories.some((entry) => entry.holds(other) || isWithin(entry.path, other)),
    );
  if (whole && config.suites.length > 0 && !nested.some(enters)) return [];
  const chosen = whole ? config.defaultSuites?.split(",") : undefined;
  const inForce = { ...config, suites: config.suites.filter(({ name }) => chosen?.includes(name) ?? true) };
  const paths = targets.flatMap((target) => {
    if (target.type !== "dir") return target.path;
    const bySuites = cover(target.path, nested, (file) => suiteOf(inForce, file) !== undefined).paths;
    if (bySuites.length > 0) return bySuites;
    const byName = cover(target.path, nested, (file) => DEFAULT_NAME.test(file)).paths;
    return byName.length > 0 ? byName : target.path;
  });
  return [...new Set(paths)];
}

/** The fewest paths that give exactly the wanted files. A folder is `plain` if PHPUnit's search of it does. */
function cover(
  dir: string,
  nested: string[],
  wanted: (file: string) => boolean,
): { paths: string[]; plain: boolean } {
  const parts = entriesOf(dir).map(({ target, isFolder }) => {
    if (!isFolder)
      return { paths: wanted(target) ? [target] : [], plain: wanted(target) === DEFAULT_NAME.test(target) };
    return nested.includes(target) || isDependencies(target)
      ? { paths: [], plain: false }
      : cover(target, nested, wanted);
  });
  const paths = parts.flatMap((part) => part.paths);
  const plain = parts.every((part) => part.plain);
  // PHPUnit reads a folder's name as a glob.
  return { paths: plain && paths.length > 0 && !/[*?[\]]/.test(dir) ? [dir] : paths, plain };
}

/** The project's own PHP files at and below a folder, as they are on disk now. */
export function sourcesBelow(dir: string): string[] {
  return entriesOf(dir).flatMap(({ target, isFolder }) => {
    if (isFolder) return isDependencies(target) ? [] : sourcesBelow(target);
    return target.endsWith(".php") ? target : [];
  });
}

/** The same for an entry of Composer's, which may also name one file. */
export const sourcesAt = (entry: string): string[] =>
  /\.(php|inc)$/.test(entry) ? [entry] : sourcesBelow(entry);

const isDependencies = (dir: string): boolean => /^(vendor|node_modules)$/.test(path.basename(dir));

/** PHPUnit enters no hidden folder. */
function entriesOf(dir: string): { target: string; isFolder: boolean }[] {
  try {
    return readdirSync(dir, { withFileTypes: true })
      .filter(({ name }) => !name.startsWith("."))
      .map((entry) => ({ target: path.join(dir, entry.name), isFolder: entry.isDirectory() }));
  } catch {
    return [];
  }
}
