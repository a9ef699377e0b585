import type { Frame } from "../../../tree/types.ts";

/** The file that Go means by a name in a package's output. */
export type PathOf = (printed: string) => string;

/** A goroutine's stack indents places with a tab, and the race detector's with spaces. */
const FRAME = /^ *(\S.*?)(?:\([^()\n]*\))?\n(?: *\t| {6})(.+\.go):(\d+)(?: .*)?$/gm;

export function framesIn(stack: string, pathOf: PathOf): Frame[] {
  return [...stack.matchAll(FRAME)]
    .filter(([, name]) => !name?.startsWith("created by "))
    .map(([, name, file = "", line]) => ({ path: pathOf(file), line: Number(line) - 1, name }));
}
