import { Footprint } from "../../src/coverage/footprint.ts";
import { rewrittenRows } from "../../src/impact/statements.ts";
import { expect, test } from "../support/index.ts";

test.for([
  ["  x = 1", "  x = 2", true],
  ["  if (a == b) {", "  if (a != b) {", true],
  ["  $total = f($x);", "  $total = g($x);", true],
  ["  x = 1", "  y = 1", false],
  ["  f(x)", "  y += 1", false],
  ["  a, x = f()", "  b, x = f()", false],
  ["  return x", "  yield x", false],
  ["  case 1: return x;", "  case 2: return x;", false],
  ["  } else if (a) {", "  } else if (b) {", false],
  ["  elif a:", "  if a:", false],
  ["  f(x)", "    f(x)", false],
  ["  f(x)", "  f(x,", false],
  ["  f(x)", "  f(x)\n  g(x)", false],
] as const)("%j to %j is only felt on its own line: %s", ([old, now, alone]) => {
  const text = `head\n${old}\ntail\n`;
  const measured = { text, measurable: Footprint.of({ lines: [1] }), shares: new Set<never>() };
  expect(rewrittenRows(measured, text, `head\n${now}\ntail\n`)).toEqual(alone ? [1] : undefined);
});
