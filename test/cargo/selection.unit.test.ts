import fc from "fast-check";
import { wordsSelecting } from "../../src/adapters/runners/cargo/filters.ts";
import { expect, test } from "../support/index.ts";

test("the words given to rustdoc select one doc test only", () => {
  const name = fc
    .record({
      file: fc.constantFrom("src/lib.rs", "src/a.rs", "src/a/b.rs"),
      item: fc.constantFrom("", "add ", "add_more ", "S<T,U>::add "),
      line: fc.constantFrom(1, 7, 11, 17, 71, 117),
    })
    .map(({ file, item, line }) => ({ place: `${file}:${line}`, text: `${file} - ${item}(line ${line})` }));
  fc.assert(
    fc.property(fc.uniqueArray(name, { minLength: 1, selector: ({ place }) => place }), (all) => {
      const [wanted = "", ...others] = all.map(({ text }) => text);
      const words = wordsSelecting([wanted], others);
      const matches = (text: string) =>
        words.some((word) => text.includes(word)) &&
        !words.some((word) => word.startsWith("--skip=") && text.includes(word.slice("--skip=".length)));
      expect([wanted, ...others].filter(matches)).toEqual([wanted]);
    }),
    { seed: 4, numRuns: 500 },
  );
});
