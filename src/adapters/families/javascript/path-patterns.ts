import path from "node:path";
import { relativePosix } from "../../../base/paths.ts";
import type { ConfigSource } from "./runner.ts";

/** Matches the files that paths and globs on a command line name. `inFolder` is the glob for a folder's files. */
export function pathMatcher(
  { context, cwd, compile }: ConfigSource,
  words: string[],
  inFolder: string[],
): (file: string) => boolean {
  const paths = words.map((word) => path.resolve(cwd, word));
  const [byGlob, byName] = [compile(paths.map((one) => relativePosix(cwd, one))), compile(inFolder)];
  const folders = paths.filter((one) => context.files.list(one).size > 0);
  const isBelow = (name: string): boolean => !name.startsWith("../") && byName(name);
  return (file) =>
    paths.includes(file) ||
    byGlob(relativePosix(cwd, file)) ||
    folders.some((folder) => isBelow(relativePosix(folder, file)));
}
