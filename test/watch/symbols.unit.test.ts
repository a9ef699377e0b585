import type { Range } from "../../src/tree/types.ts";
import { filesIn, positionsOf } from "../../src/watch/lsp.ts";
import { expect, test } from "../support/index.ts";

test("a symbol is asked about once, in the server's units", () => {
  const text = "é🎉 a.b a.b c.b";
  const ranges = [9, 13, 17].map((column): Range => [0, column, 0, column + 1]);
  const columns = (encoding: string): number[] =>
    positionsOf(text, ranges, encoding).map((at) => at.character);
  expect([columns("utf-8"), columns("utf-16"), columns("utf-32")]).toEqual([
    [9, 17],
    [6, 14],
    [5, 13],
  ]);
});

test("locations, lists and links all give their files", () => {
  const range = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };
  const link = { targetUri: "file:///c%20%C3%A9.py", targetRange: range, targetSelectionRange: range };
  const jar = { uri: "jdt://contents/a.jar", range };
  expect(
    filesIn([{ uri: "file:///a.py", range }, [{ uri: "file:///b.py", range }, jar], [link], []]),
  ).toEqual(["/a.py", "/b.py", "/c é.py"]);
});
