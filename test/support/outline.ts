import { readFileSync } from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import type { ParseRequest, Syntax } from "../../src/adapters/syntax.ts";
import { Outliner } from "../../src/discovery/outliner.ts";
import { ROOT } from "./tools.ts";

let outliner: Outliner | undefined;

/** Expects the same positions from a syntax's fast path and its full parse. Gives whether the first applied. */
export async function expectSameParse(
  syntax: Syntax,
  request: ParseRequest,
  file: string,
  text: string,
): Promise<boolean> {
  outliner ??= new Outliner(path.join(ROOT, "dist"));
  const { grammar, settings = {} } = request;
  const query = readFileSync(path.join(ROOT, "queries", `${request.query}.scm`), "utf8");
  const job = { adapter: "", path: file, text, grammar, query, settings };
  const [fast, full] = [
    await outliner.outline(job, syntax),
    await outliner.outline(job, { ...syntax, abridge: undefined, skim: undefined }),
  ];
  expect(fast.positions).toEqual(full.positions);
  if (syntax.skim) expect([fast.unlisted, fast.data]).toEqual([full.unlisted, full.data]);
  const applied =
    syntax.skim?.(text, settings) !== undefined || (syntax.abridge?.(text, settings) ?? text) !== text;
  return applied && full.positions.length > 0;
}
