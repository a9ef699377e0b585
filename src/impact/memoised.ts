import { linesOf } from "../base/line-diff.ts";
import { escapeRegExp } from "../base/text.ts";
import type { CoverageModel, Share } from "../coverage/model.ts";
import type { FunctionSpan } from "../discovery/functions.ts";
import { around, type Functions } from "./functions.ts";

/** A wrapper that skips the body on later calls, so that coverage sees only the first caller. */
const MEMOISER = /\b(lru_cache|cache[ds]?|cached_?property|cacheable|memo\w*|once\w*|lazy\w*|singleton)\b/i;
/** A body that keeps something for later calls. Every caller runs it, but only the first what it calls. */
const KEEPS =
  /\b(global|nonlocal|setdefault|computeIfAbsent|get_or_init|getOrPut)\b|cache|memo|once\b|lazy|\?\?=|\|\|=|static \$|(self|static)::\$\w+\s*=[^=]/i;
const GUARD = /\b(?:if|unless)\b.*/g;
const STORED = /([\p{L}_$@][\p{L}\p{N}_$.]*?)(?:\[.*?\]\s*=[^=]|\.(?:set|put)\(|\s*=[^=>])/gu;
const NO_USE = /^\s*(import\b|from\b|use\b|#|\/\/|\*)/;
const MAX_CALLERS = 400;

export interface Place {
  path: string;
  span: FunctionSpan;
}

/** Who may use a function's result without running it. */
export interface Beneficiaries {
  /** They ran a caller that keeps results. */
  shares: Set<Share>;
  /** Each has a memoised function that leads to it, whose users coverage cannot see. */
  files: Set<string>;
}

/** Follows a function's callers, by name and among the tests that ran it, to any that keep their results. */
export async function beneficiariesOf(
  model: CoverageModel,
  functions: Functions,
  start: Place,
  ranBy: Share[],
): Promise<Beneficiaries> {
  const found: Beneficiaries = { shares: new Set(), files: new Set() };
  const queue = new Map([[keyOf(start), { ...start, witnesses: ranBy }]]);
  for (const { path, span, witnesses } of queue.values()) {
    const lines = linesOf(model.files.get(path)?.text ?? "");
    const head = lines.slice(span.top, span.head + 1).join("\n");
    if (MEMOISER.test(withoutSignature(head, span.name)) || queue.size > MAX_CALLERS) found.files.add(path);
    if (keepsResults(path, lines, span))
      for (const share of model.sharesAt(path, span.first, span.last)) found.shares.add(share);
    if (span.name === "" || queue.size > MAX_CALLERS) continue;
    for (const { file, row, text } of mentions(model, span.name, path, witnesses)) {
      const spans = await functions.in(file, model.files.get(file)?.text ?? "");
      const [caller] = around(spans, row, row + 1);
      if (!caller && !NO_USE.test(text)) {
        // A module that a test imports for the first time is run once, for all that follow.
        const onImport =
          witnesses.some(({ footprints }) => footprints.get(file)?.touches(row)) &&
          !spans.some((one) => one.head === row);
        if (onImport || MEMOISER.test(withoutSignature(text, span.name))) found.files.add(file);
      }
      const both = caller
        ? witnesses.filter(({ footprints }) => footprints.get(file)?.touches(caller.first, caller.last))
        : [];
      const next = caller && { path: file, span: caller, witnesses: both };
      if (next && both.length > 0 && !queue.has(keyOf(next))) queue.set(keyOf(next), next);
    }
  }
  return found;
}

const keyOf = ({ path, span }: Place): string => `${span.first} ${path}`;

/** Its own name and parameters may speak of a cache without making it one. */
function withoutSignature(head: string, name: string): string {
  return name ? head.replace(new RegExp(`(?<![\\w$])${escapeRegExp(name)}\\s*\\(.*`), "") : head;
}

function keepsResults(path: string, lines: string[], { head, first, last }: FunctionSpan): boolean {
  const body = lines.slice(first, last + 1).join("\n");
  if (KEEPS.test(body)) return true;
  // Else it tests something that outlives the call, and then stores in it.
  const guards = body.match(GUARD)?.join("\n") ?? "";
  const whole = lines.slice(head, last + 1).join("\n");
  return [...body.matchAll(STORED)].some(([statement, name = ""]) => {
    const word = escapeRegExp(name);
    const plain = /^[\w$]+\s*=/.test(statement);
    const declared = new RegExp(`\\b(let|const|var|val)\\s+${word}\\b|\\b${word}\\s*:=`).test(whole);
    // In these languages a plain assignment makes a local.
    const local = declared || (plain && /\.(py|rb|php)$/.test(path));
    return (
      !local &&
      (new RegExp(`(?<![\\w$])${word}(?![\\w$])`).test(guards) ||
        new RegExp(`${word}(\\.get\\(|\\[.*\\](?!\\s*=))`).test(body))
    );
  });
}

function* mentions(
  model: CoverageModel,
  name: string,
  home: string,
  witnesses: Share[],
): Generator<{ file: string; row: number; text: string }> {
  const word = new RegExp(`(?<![\\w$])${escapeRegExp(name)}(?![\\w$])`);
  const files = new Set([home]);
  for (const { footprints } of witnesses) for (const file of footprints.keys()) files.add(file);
  for (const file of files) {
    const source = model.files.get(file)?.text ?? "";
    if (!source.includes(name)) continue;
    for (const [row, text] of linesOf(source).entries()) if (word.test(text)) yield { file, row, text };
  }
}
