import fc from "fast-check";
import { expect, test } from "vitest";
import { LineSplitter } from "../../src/run/processes/lines.ts";

test("lines and characters arrive whole wherever the chunks are cut", () => {
  const line = fc.string({ unit: fc.constantFrom("a", " ", "é", "語", "🙂") });
  fc.assert(
    fc.property(
      fc.array(line),
      fc.constantFrom("\n", "\r\n"),
      fc.integer({ min: 1, max: 7 }),
      (lines, ending, size) => {
        const bytes = Buffer.from(lines.map((text) => text + ending).join(""));
        const seen: string[] = [];
        const splitter = new LineSplitter((text) => seen.push(text));
        for (let at = 0; at < bytes.length; at += size) splitter.write(bytes.subarray(at, at + size));
        splitter.end();
        expect(seen).toEqual(lines);
      },
    ),
    { seed: 7 },
  );
});

test("an overlong line loses its end, and a last line needs no ending", () => {
  const seen: string[] = [];
  const splitter = new LineSplitter((text) => seen.push(text), 4);
  for (const chunk of ["abc", "defg", "h\nend"]) splitter.write(Buffer.from(chunk));
  splitter.end();
  expect(seen).toEqual(["abcd", "end"]);
});
