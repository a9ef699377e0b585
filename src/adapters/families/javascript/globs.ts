import path from "node:path";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { type GlobCompiler, NEGATED_GLOB } from "./runner.ts";

/** How far `**` is followed. */
const MAX_DEPTH = 4;
const MAGIC = /[*?[{]|[!+@]\(/;

export async function globCompiler(): Promise<GlobCompiler> {
  const { default: picomatch } = await import("picomatch");
  return (globs) => picomatch(globs.filter(Boolean), { dot: true });
}

/** The files and folders that globs name, starting from `dir`, without those that a `!glob` names. */
export function expandGlobs(
  files: ProjectFiles,
  dir: string,
  globs: string[],
  compile: GlobCompiler,
): string[] {
  const expand = (folder: string, [segment, ...rest]: string[], depth: number): string[] => {
    if (segment === undefined) return files.exists(folder) ? [folder] : [];
    if (!MAGIC.test(segment)) return expand(path.join(folder, segment), rest, depth);
    const matches = compile([segment]);
    const below = [...files.list(folder)].filter(
      (name) => !/^(\.|node_modules$)/.test(name) && matches(name),
    );
    if (segment !== "**") return below.flatMap((name) => expand(path.join(folder, name), rest, depth));
    const deeper = depth < MAX_DEPTH ? below : [];
    return [
      ...expand(folder, rest, depth),
      ...deeper.flatMap((name) => expand(path.join(folder, name), [segment, ...rest], depth + 1)),
    ];
  };
  const named = (glob: string): string[] =>
    expand(dir, (path.isAbsolute(glob) ? path.relative(dir, glob) : glob).split(/[\\/]/), 0);
  const negated = globs.filter((glob) => NEGATED_GLOB.test(glob));
  const unwanted = new Set(negated.flatMap((glob) => named(glob.slice(1))));
  const wanted = globs.filter((glob) => !negated.includes(glob)).flatMap(named);
  return [...new Set(wanted)].filter((found) => !unwanted.has(found));
}
