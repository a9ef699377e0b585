import { LineDiff, linesOf } from "../base/line-diff.ts";
import type { MeasuredFile } from "../coverage/model.ts";

/** What acts on a function's other paths as well: labels, declarations, and what makes a generator. */
const FAR_REACHING =
  /^\s*(\W|(case|default|else|when|in|catch|except|rescue|ensure|finally)\b)|\b(yield|global|nonlocal|var|function|def|class|import|del|goto|static)\b/;
const BINDS =
  /([\w$]+(?:, [\w$]+)*)\s*(?::[^=\n]*)?(?:[-+*/%|&^]{1,2}|(?<![=!<>]))=(?![=>])|\b(?:as|for|let|const)\s+([\w$, ([{]+)/g;

/**
 * The measured rows of an edit that only rewrites statements in place, so that no test can tell
 * unless it reaches one of them. Nothing for any other edit.
 */
export function rewrittenRows(measured: MeasuredFile, before: string, after: string): number[] | undefined {
  const [old, now] = [linesOf(before), linesOf(after)];
  const [toOld, toNew] = [new LineDiff(measured.text, before), new LineDiff(measured.text, after)];
  const rows: number[] = [];
  for (const { from, to, newFrom, newTo } of new LineDiff(before, after).hunks) {
    if (to - from !== newTo - newFrom) return undefined;
    for (let offset = 0; offset < to - from; offset++) {
      const row = toOld.backward(from + offset) ?? toNew.backward(newFrom + offset);
      if (row === undefined || !measured.measurable.touches(row)) return undefined;
      if (!isInPlace(old[from + offset] as string, now[newFrom + offset] as string)) return undefined;
      rows.push(row);
    }
  }
  return rows;
}

function isInPlace(old: string, now: string): boolean {
  const [oldCode, newCode] = [old.trimStart().replace(/^[$@]/, ""), now.trimStart().replace(/^[$@]/, "")];
  if (FAR_REACHING.test(oldCode) || FAR_REACHING.test(newCode) || shapeOf(old) !== shapeOf(now)) return false;
  // A new local hides an outer name on every path.
  const bound = (line: string): string[] =>
    [...line.matchAll(BINDS)].map((match) => (match[1] ?? match[2] ?? "").trim());
  return bound(now).every((name) => bound(old).includes(name));
}

/** Its indent, and the blocks and brackets that it leaves open. */
function shapeOf(line: string): string {
  const count = (pattern: RegExp): number => line.match(pattern)?.length ?? 0;
  const opener = /^\s*(if|elif|elsif|unless|while|until|for|with|try|begin)\b/.exec(line)?.[1];
  return [line.search(/\S/), count(/[([{]/g) - count(/[)\]}]/g), count(/"""|'''|`|\/\*/g) % 2, opener].join();
}
