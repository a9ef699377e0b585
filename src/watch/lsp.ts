import { fileURLToPath } from "node:url";
import type { Location, LocationLink, Position, PositionEncodingKind } from "vscode-languageserver-protocol";
import type { Range } from "../tree/types.ts";
import type { DefinitionAnswer } from "./editor.ts";

/** A generated file can hold any number, and each one is a request. */
const MAX_SYMBOLS = 500;
/** What a name is reached through, as `a.b.` or `A::` or `$a->`. */
const QUALIFIER = /[\p{L}\p{N}_$.:>\\-]*$/u;
const QUALIFIER_BYTES = 200;

/** Where to ask about each distinct symbol, in a server's units. The ranges have byte columns. */
export function positionsOf(
  text: string,
  ranges: readonly Range[],
  encoding: PositionEncodingKind,
): Position[] {
  const lines = text.split("\n");
  const distinct = new Map<string, Position>();
  for (const [line, start, endLine, end] of ranges.slice(0, 100 * MAX_SYMBOLS)) {
    const bytes = Buffer.from(lines[line] ?? "");
    const qualifier = QUALIFIER.exec(
      bytes.toString("utf8", Math.max(0, start - QUALIFIER_BYTES), start),
    )?.[0];
    const key = qualifier + bytes.toString("utf8", start, endLine === line && end > start ? end : undefined);
    if (distinct.has(key)) continue;
    distinct.set(key, { line, character: lengthIn(encoding, bytes.subarray(0, start)) });
    if (distinct.size === MAX_SYMBOLS) break;
  }
  return [...distinct.values()];
}

function lengthIn(encoding: PositionEncodingKind, bytes: Buffer): number {
  if (encoding === "utf-8") return bytes.length;
  const text = bytes.toString();
  return encoding === "utf-32" ? [...text].length : text.length;
}

/** The files that answers point to. Other places, such as the inside of a jar, are left out. */
export function filesIn(answers: readonly DefinitionAnswer[]): string[] {
  const places = answers.flatMap<Location | LocationLink>((answer) => answer ?? []);
  const uris = new Set(places.map((place) => ("targetUri" in place ? place.targetUri : place.uri)));
  return [...uris].flatMap((uri) => {
    try {
      return fileURLToPath(uri);
    } catch {
      return [];
    }
  });
}
