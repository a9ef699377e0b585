import path from "node:path";
import type { ProjectFiles } from "../../base/project-files.ts";

/** `!(a|b)` is a pattern, not a negation. */
export const NEGATED_GLOB = /^!(?!\()/;
const WILDCARD = /[*?[{]|[!+@]\(/;

/** The files and folders that globs name, starting from `dir`, without those that a `!glob` names. */
export function expandGlobs(files: ProjectFiles, dir: string, globs: string[]): string[] {
  const negated = globs.filter((glob) => NEGATED_GLOB.test(glob));
  const unwanted = new Set(negated.flatMap((glob) => expand(files, dir, glob.slice(1))));
  const wanted = globs.filter((glob) => !negated.includes(glob)).flatMap((glob) => expand(files, dir, glob));
  return [...new Set(wanted)].filter((found) => !unwanted.has(found));
}

function expand(files: ProjectFiles, dir: string, glob: string): string[] {
  const literal = path.resolve(dir, glob);
  if (files.exists(literal)) return [literal];
  // The name of `dir` is no pattern, whatever characters it has.
  const segments = path.relative(dir, literal).split(path.sep);
  const first = segments.findIndex((segment) => WILDCARD.test(segment));
  if (first < 0) return [];
  return files.memo(`glob\0${dir}\0${glob}`, () => {
    // Few projects have such globs, so the library is not loaded at the host's start.
    const { globSync }: typeof import("tinyglobby") = require("tinyglobby");
    const cwd = path.join(dir, ...segments.slice(0, first));
    const options = { cwd, onlyFiles: false, expandDirectories: false, ignore: ["**/node_modules/**"] };
    const pattern = segments.slice(first).join("/");
    // The library enters a link to a folder but does not list it, so such a match is found by its entries.
    const folders = globSync(`${pattern}/*`, options).map((entry) => path.dirname(entry));
    return [...globSync(pattern, options), ...folders].map((found) => path.resolve(cwd, found)).sort();
  });
}
