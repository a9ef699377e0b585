import { linesOf } from "../base/line-diff.ts";
import { escapeRegExp } from "../base/text.ts";
import type { CoverageModel, Share } from "../coverage/model.ts";
import type { FunctionSpan } from "../discovery/functions.ts";
import { around, type Functions } from "./functions.ts";
import { keepsResult, wrapsInCache } from "./keeping.ts";

const NO_USE = /^\s*(import\b|from\b|use\b|#|\/\/|\*)/;
const MAX_CALLS = 1000;

/** A row in a function, and the shares that ran it. */
export interface Site {
  path: string;
  span: FunctionSpan;
  row: number;
  witnesses: Share[];
}

/** Who may use what some code gave without running it. */
export interface Beneficiaries {
  /** They ran a function that keeps it. */
  shares: Set<Share>;
  /** Each has a memoised function or a module's body that leads to it, whose users coverage cannot see. */
  files: Set<string>;
}

/** Follows a function's callers, by name and among the tests that ran it, to any that keep their results. */
export async function beneficiariesOf(
  model: CoverageModel,
  functions: Functions,
  start: Site,
): Promise<Beneficiaries> {
  const found: Beneficiaries = { shares: new Set(), files: new Set() };
  const queue = new Map([[`${start.row} ${start.path}`, start]]);
  for (const { path, span, row, witnesses } of queue.values()) {
    const lines = linesOf(model.files.get(path)?.text ?? "");
    if (queue.size > MAX_CALLS || wrapsInCache(lines.slice(span.top, span.head + 1).join("\n"), span.name))
      found.files.add(path);
    if (keepsResult(path, lines, span, row)) {
      for (const share of model.sharesAt(path, span.first, span.last)) found.shares.add(share);
    }
    if (span.name === "" || queue.size > MAX_CALLS) continue;
    for (const use of mentions(model, span.name, path, witnesses)) {
      const spans = await functions.in(use.path, model.files.get(use.path)?.text ?? "");
      const ran = (first: number, last: number): Share[] =>
        witnesses.filter(({ footprints }) => footprints.get(use.path)?.touches(first, last));
      const [caller] = around(spans, use.row, use.row + 1);
      const site = caller && {
        path: use.path,
        span: caller,
        row: use.row,
        witnesses: ran(caller.first, caller.last),
      };
      if (site?.witnesses.length && !queue.has(`${use.row} ${use.path}`))
        queue.set(`${use.row} ${use.path}`, site);
      // A module that a test is the first to import runs once, for all that follow.
      const onImport = ran(use.row, use.row).length > 0 && !spans.some(({ head }) => head === use.row);
      if (!caller && (onImport || wrapsInCache(use.text, span.name))) found.files.add(use.path);
    }
  }
  return found;
}

function* mentions(
  model: CoverageModel,
  name: string,
  home: string,
  witnesses: Share[],
): Generator<{ path: string; row: number; text: string }> {
  const word = new RegExp(`(?<![\\w$])${escapeRegExp(name)}(?![\\w$]|\\s*=[^=>])`);
  const files = new Set([home]);
  for (const { footprints } of witnesses) for (const file of footprints.keys()) files.add(file);
  for (const path of files) {
    const source = model.files.get(path)?.text ?? "";
    if (!source.includes(name)) continue;
    for (const [row, text] of linesOf(source).entries())
      if (word.test(text) && !NO_USE.test(text)) yield { path, row, text };
  }
}
