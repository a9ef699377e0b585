import fc from "fast-check";
import { expect, test } from "../support/index.ts";
import { RUNNERS, TRACE, takeTrace } from "./runners.ts";

const PIECES = [
  ..."'\"`\\^$.*+?()[]{}|/#%-aA",
  " ",
  "  ",
  "::",
  " > ",
  " › ",
  "#2",
  "${x}",
  "%s",
  "\n",
  "é",
  "ß",
  "日本",
  "🙂",
];
const title = fc.array(fc.constantFrom(...PIECES), { maxLength: 5 }).map((pieces) => pieces.join(""));
const SEED = Number(process.env.TITLES_SEED ?? 4);
const ROUNDS = Number(process.env.TITLES_ROUNDS ?? 8);

/** The tests in it are hard to tell from one another by name: equal, longer, differently cased or split. */
function sourceOf(outer: string, inner: string): { source: string; count: number } {
  let count = 0;
  const quote = JSON.stringify;
  const it = (name: string) => `it(${quote(name)}, () => ran(${count++}));`;
  const lines = [
    TRACE,
    `describe(${quote(outer)}, () => {`,
    ...[inner, inner, `${inner}#2`, inner.toUpperCase(), `${inner} ${inner}`].map(it),
    "});",
    it(`${outer} ${inner}`),
    it(`${outer}::${inner}`),
    `${quote([inner, inner, outer])}.forEach((name, row) => it(name, () => ran(${count} + row)));`,
  ];
  return { source: lines.join("\n"), count: count + 3 };
}

for (const runner of RUNNERS) {
  test(`${runner}: whatever its title, running one test runs that one only`, async ({
    editor,
    project,
    skip,
  }) => {
    runner.install(project, skip);
    const samples = fc.sample(fc.tuple(title, title, fc.nat()), { seed: SEED, numRuns: ROUNDS });
    const sources = samples.map(([outer, inner]) => sourceOf(outer, inner));
    project.write(Object.fromEntries(sources.map(({ source }, index) => [`${index}.test.js`, source])));
    await editor.run({ suite: true });
    const rows = await editor.rows();
    takeTrace(project);

    for (const [index, [outer, inner, pick]] of samples.entries()) {
      const inFile = rows.filter((row) => row.path === project.path(`${index}.test.js`));
      // The loop's own position stands for its rows.
      const tests = inFile.filter((row) => row.type === "test" && !(row.range && row.name === "name"));
      const label = `seed ${SEED}: ${JSON.stringify([outer, inner])}`;
      expect(
        tests.map((row) => row.result?.status),
        label,
      ).toEqual(Array(sources[index]?.count).fill("passed"));
      await editor.run(tests[pick % tests.length]?.id as string);
      expect(takeTrace(project), label).toEqual([String(pick % tests.length)]);
    }
    expect(await editor.messages()).toBe("");
  });
}
