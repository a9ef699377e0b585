import { linesOf } from "../../src/base/line-diff.ts";
import { Footprint } from "../../src/coverage/footprint.ts";
import { keepsResult } from "../../src/impact/keeping.ts";
import { rewrittenRows } from "../../src/impact/statements.ts";
import { expect, test } from "../support/index.ts";

test.for([
  ["  x = 1", "  x = 2", true],
  ["  if (a == b) {", "  if (a != b) {", true],
  ["  $total = f($x);", "  $total = g($x);", true],
  ["  x = 1", "  y = 1", false],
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

test.for([
  ["a.py", "def f():\n  global x\n  if x is None:\n    x = g()\n  return x", true],
  ["a.py", "def f(k):\n  if k not in SEEN:\n    v = g()\n    SEEN[k] = v\n  return SEEN[k]", true],
  ["a.py", "def f(k, seen={}):\n  if k not in seen:\n    seen[k] = g()\n  return seen[k]", true],
  ["a.py", "def f(self):\n  if not self._x:\n    self._x = g()\n  return self._x", true],
  ["a.js", "function f() {\n  if (!x) x = g();\n  return x;", true],
  [
    "a.js",
    "function f(k) {\n  let v = all.get(k);\n  if (!v) {\n    v = g();\n    all.set(k, v);\n  }",
    true,
  ],
  ["a.rb", "def f\n  @x ||= g()", true],
  ["a.php", "function f() {\n  static $x;\n  if (!$x) {\n    $x = g();\n  }", true],
  ["a.py", "def f(x):\n  if x is None:\n    x = g()\n  return x", false],
  ["a.py", "def f(reply):\n  if reply.code:\n    reply.code = g()", false],
  ["a.js", "function f() {\n  let x;\n  if (!x) x = g();", false],
] as const)("in %s, %j keeps what g gives: %s", ([file, text, keeps]) => {
  const lines = linesOf(text);
  const span = { name: "f", top: 0, head: 0, first: 1, last: lines.length - 1 };
  expect(
    keepsResult(
      file,
      lines,
      span,
      lines.findIndex((line) => line.includes("g()")),
    ),
  ).toBe(keeps);
});
