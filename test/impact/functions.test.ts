import fc from "fast-check";
import { LineDiff } from "../../src/base/line-diff.ts";
import { expect, test } from "../support/index.ts";
import { parsedFunctions } from "./support.ts";

const functions = parsedFunctions();
const edited = async (file: string, before: string, old: string, now: string) =>
  (await functions.edited(file, before, before.replace(old, now)))?.map(({ name }) => name);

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
] as const)("in %s only an edit to the body is the function's", async ([file, text]) => {
  const answers = await Promise.all(["1", "2", "3"].map((digit) => edited(file, text, digit, "9")));
  expect(answers).toEqual([undefined, undefined, ["f"]]);
});

test.for([
  ["a line is added at its end", "    x = 1\n", "    x = 1\n    y = 2\n", ["f"]],
  ["a line is removed", "    x = 0\n", "", ["f"]],
  ["a statement follows it", "    x = 1\n", "    x = 1\ny = 2\n", undefined],
  ["a function follows it", "    x = 1\n", "    x = 1\ndef h():\n    pass\n", undefined],
  ["its docstring changes", "Help", "More help", undefined],
  ["it no longer parses", "x = 0", "x = (", undefined],
] as const)("when %s", async ([, old, now, expected]) => {
  const text = 'def f():\n    """Help"""\n    x = 0\n    x = 1\ndef g():\n    pass\n';
  expect(await edited("a.py", text, old, now)).toEqual(expected);
});

test("an edit to a const fn counts as one outside any function", async () => {
  expect(await edited("a.rs", "pub const fn f() -> u8 {\n    3\n}\n", "3", "4")).toBeUndefined();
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
