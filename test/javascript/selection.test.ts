import { describe } from "vitest";
import { dedent, expect, test } from "../support/index.ts";
import { OLDEST, RUNNERS, TRACE, takeTrace } from "./runners.ts";

const SHAPES = `
  ${TRACE}
  const shared = (name) => it(name, () => ran(name));
  describe("a", () => {
    beforeAll(() => ran("hook"));
    it("same", () => ran("same 1"));
    it("same", () => { ran("same 2"); throw new Error("no"); });
    it("b c", () => ran("a / b c"));
    it.skip("later", () => ran("later"));
    it.todo("some day");
    shared("from a helper");
  });
  describe("a b", () => {
    it("c", () => ran("a b / c"));
  });
  it.each([
    [1, "x"],
    [1, "y"],
  ])("row %i", (_, mark) => ran("row " + mark));
  describe.each(["p", "q"])("with %s", (mark) => {
    it("works", () => ran("works " + mark));
  });
  for (const n of [1, 2]) {
    it(\`loop \${n}\`, () => ran("loop " + n));
    it("again", () => ran("again " + n));
  }
`;

for (const runner of [...RUNNERS, ...OLDEST]) {
  test(`${runner}: every shape of test is placed, and runs alone`, async ({ editor, project, skip }) => {
    runner.install(project, skip);
    project.write({ "a.test.js": SHAPES });
    const file = project.path("a.test.js");
    await editor.run(file);
    const whole = dedent(`
      ✗ a.test.js
        ✗ a
          ✓ same
          ✗ same
          ✓ b c
          - later
          - some day
          ✓ from a helper
        ✓ a b
          ✓ c
        ✓ row %i
          ✓ row 1
          ✓ row 1
        ✓ with %s
          ✓ works
            ✓ with p › works
            ✓ with q › works
        ✓ loop \${n}
          ✓ loop 1
          ✓ loop 2
        ✓ again
          ✓ again
          ✓ again`);
    expect(await editor.tree()).toBe(whole);
    takeTrace(project);

    const alone = {
      "a::same#2": ["hook", "same 2"],
      "a b::c": ["a b / c"],
      "row %i::row 1#2": ["row y"],
      "with %s::works::with q › works": ["works q"],
      a: ["a / b c", "from a helper", "hook", "same 1", "same 2"],
    };
    for (const [id, bodies] of Object.entries(alone)) {
      await editor.run(`${file}::${id}`);
      expect(takeTrace(project), id).toEqual(bodies);
      expect(await editor.tree(), id).toBe(whole);
    }
    expect(await editor.messages()).toBe("");
  });
}

describe.each(RUNNERS)("%s", (runner) => {
  const body = (name: string) => `${TRACE}\nit("t", () => ran("${name}"));\nit("u", () => ran("${name} u"));`;

  test("a file or folder runs without those whose paths hold its own", async ({ editor, project, skip }) => {
    runner.install(project, skip);
    project.write({
      "(x)/a.test.js": body("wanted"),
      "(x)/a.test.jsx": body("longer"),
      "(x)2/a.test.js": body("sibling"),
      "deep/(x)/a.test.js": body("deeper"),
    });
    await editor.discover();
    await editor.run(project.path("(x)/a.test.js::t"));
    expect(takeTrace(project)).toEqual(["wanted"]);
    expect((await editor.position("(x)", "a.test.js", "u"))?.result).toBeUndefined();
    await editor.run(project.path("(x)"), { extra_args: ["-t", "^ ?u$"] });
    expect(takeTrace(project)).toEqual(["longer u", "wanted u"]);
    expect((await editor.position("a.test.jsx", "t"))?.result).toBeUndefined();
    expect(await editor.messages()).toBe("");
  });

  test("updating one test's snapshot shows a diff first, and keeps the others", async ({
    editor,
    project,
    skip,
  }) => {
    runner.install(project, skip);
    const source = (value: string) => `
      it("one", () => expect("${value}").toMatchSnapshot());
      describe("d", () => { it("two", () => expect("kept").toMatchSnapshot()); });
    `;
    project.write({ "a.test.js": source("old") });
    await editor.run(project.path("a.test.js"), { extra_args: ["-u"] });
    project.write({ "a.test.js": source("new") });
    await editor.run(project.path("a.test.js::one"));
    expect((await editor.position("one"))?.result?.errors).toMatchObject([
      { line: 0, expected: expect.stringContaining("old"), actual: expect.stringContaining("new") },
    ]);
    await editor.run(project.path("a.test.js::one"), { extra_args: ["-u"] });
    expect(project.read("__snapshots__/a.test.js.snap")).toMatch(/kept[\s\S]*new/);
  });
});
