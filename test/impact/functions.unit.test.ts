import fc from "fast-check";
import { startWorker } from "../../rplugin/node/neotest/bundle.js";
import { LineDiff } from "../../src/base/line-diff.ts";
import { WorkerPool } from "../../src/discovery/pool.ts";
import { Functions } from "../../src/impact/functions.ts";
import { expect, ROOT, test } from "../support/index.ts";

const pool = new WorkerPool(() => startWorker(`${ROOT}/dist/worker.js`));
const functions = new Functions({ pluginRoot: ROOT, pool });

test.for([
  ["a.py", "X = 1\nclass C:\n    def f(self, y=2):\n        return 3\n"],
  ["a.js", "const X = 1;\nconst f = (y = 2) => {\n  return 3;\n};\n"],
  ["a.tsx", "const X = 1;\nclass C {\n  f(y = 2): number {\n    return 3;\n  }\n}\n"],
  ["a.go", "package p\nvar X = 1\nfunc f(y [2]int) int {\n\treturn 3\n}\n"],
  ["a.rs", "const X: u8 = 1;\nfn f(y: [u8; 2]) -> u8 {\n    3\n}\n"],
  ["a.java", "class C {\n  int x = 1;\n  int f(int y2) {\n    return 3;\n  }\n}\n"],
  ["a.kt", "val x = 1\nfun f(y: Int = 2): Int {\n    return 3\n}\n"],
  ["a.rb", "X = 1\ndef f(y = 2)\n  3\nend\n"],
  ["a.php", "<?php\nconst X = 1;\nfunction f($y = 2)\n{\n    return 3;\n}\n"],
] as const)("in %s a function holds its signature and its body", async ([file, text]) => {
  const rows = ["1", "2", "3"].map((digit) => text.split("\n").findIndex((line) => line.includes(digit)));
  const found = await Promise.all(rows.map((row) => functions.around(file, text, row, row)));
  expect(found.map((spans) => spans.map(({ name }) => name))).toEqual([[], ["f"], ["f"]]);
  expect(found[2][0].first, "the signature runs on import").toBeGreaterThan(rows[1]);
});

test("a diff maps exactly the lines that it keeps, both ways", () => {
  const lines = fc.array(fc.constantFrom("a", "b", "c", "d"), { maxLength: 12 });
  const property = fc.property(lines, lines, (before, after) => {
    const diff = new LineDiff(before.join("\n"), after.join("\r\n"));
    const kept = before.flatMap((line, row) =>
      diff.forward(row) === undefined ? [] : [{ line, row, now: diff.forward(row) as number }],
    );
    for (const { line, row, now } of kept) expect([after[now], diff.backward(now)]).toEqual([line, row]);
    expect(after.filter((_, row) => diff.backward(row) !== undefined)).toHaveLength(kept.length);
    expect(diff.same).toBe(before.join() === after.join());
  });
  fc.assert(property, { seed: 15, numRuns: 500 });
});
