import { statSync, utimesSync } from "node:fs";
import { transformSync } from "esbuild";
import { linkTool, TRACE, takeTrace } from "../javascript/runners.ts";
import { dedent, expect, test } from "../support/index.ts";
import { listedFiles } from "../support/listed.ts";

const script = (text: string) => ({
  "package.json": JSON.stringify({ scripts: { test: text }, devDependencies: { mocha: "*" } }),
});

test.for(["mocha5", "mocha12"])(
  "%s: a file that an index loads, or whose export it calls, runs inside the index's hooks",
  async (tool, { editor, project, skip }) => {
    linkTool(project, skip, tool);
    project.write({
      ...script("mocha test/all.js"),
      "test/all.js": `
        ${TRACE}
        describe("all", () => {
          beforeEach(() => { global.where = "inside"; });
          it("own", () => ran("own"));
          for (const name of ["loaded"]) require("./parts/" + name);
          describe("called", require("./body"));
        });`,
      "test/parts/loaded.js": `
        ${TRACE}
        describe("loaded", () => {
          it("one", () => ran("one " + where));
          it("two", () => ran("two " + where));
        });`,
      "test/body.js": `${TRACE}\nmodule.exports = () => {\n  it("body", () => ran("body " + where));\n};`,
      "test/apart.js": `${TRACE}\nit("apart", () => ran("apart"));`,
    });
    for (const [target, ran] of [
      ["test/parts/loaded.js::loaded::two", ["two inside"]],
      ["test/body.js", ["body inside"]],
      ["test/apart.js", ["apart"]],
      ["test/parts", ["one inside", "two inside"]],
      ["test/all.js::all::own", ["own"]],
    ] as const) {
      await editor.run(project.path(target));
      expect(takeTrace(project)).toEqual(ran);
    }
    expect(await editor.tree()).toBe(
      dedent(`
      ✓ test
        ✓ all.js
          ✓ all
            ✓ own
            · called
        ✓ apart.js
          ✓ apart
        ✓ body.js
          ✓ body
        ✓ parts
          ✓ loaded.js
            ✓ loaded
              ✓ one
              ✓ two`),
    );
    await editor.run({ suite: true });
    expect([takeTrace(project).length, await editor.messages()]).toEqual([4, ""]);
  },
);

test("compiled output runs in place of its source, and is listed and shown as that", async ({
  editor,
  project,
  skip,
}) => {
  linkTool(project, skip, "mocha10");
  project.write(script("tsc && mocha out"));
  const text =
    'type Unused = {\n  a: 1;\n};\nit("t", (): void => {\n  throw new Error("no");\n});\nit("u", () => {});\n';
  for (const name of ["a", "b"]) {
    const { code, map } = transformSync(text, {
      loader: "ts",
      sourcemap: true,
      sourcefile: `../spec/${name}.ts`,
    });
    const output = `${code}//# sourceMappingURL=${name}.js.map\n`;
    project.write({ [`spec/${name}.ts`]: text, [`out/${name}.js`]: output, [`out/${name}.js.map`]: map });
  }
  await editor.run(project.path("spec/a.ts::t"));
  expect((await editor.position("a.ts", "t"))?.result?.errors).toMatchObject([{ line: 4 }]);
  expect([(await editor.position("a.ts", "u"))?.result, await editor.messages()]).toEqual([undefined, ""]);
  await expect.poll(() => listedFiles(editor)).toEqual(["spec/a.ts", "spec/b.ts"]);

  const earlier = statSync(project.path("spec/b.ts")).mtimeMs / 1000 - 10;
  utimesSync(project.path("out/b.js"), earlier, earlier);
  await editor.run(project.path("spec"));
  expect((await editor.position("b.ts", "u"))?.result?.status).toBe("passed");
  expect(await editor.messages()).toContain("out/b.js, which is older than spec/b.ts");
});

test("a config that a task runner hides is blamed on no file, and counts once args name it", async ({
  editor,
  project,
  skip,
}) => {
  linkTool(project, skip, "mocha10");
  project.write({
    ...script("gulp test"),
    "conf/mocha.json": '{ "ui": "tdd", "spec": "checks/*.js" }',
    "checks/a.js": 'test("t", () => {});',
    "checks/slow.js": 'test("t", () => {});',
  });
  await editor.run({ suite: true });
  await editor.run(project.path("checks/a.js"));
  const hint = /"gulp test", does not start Mocha itself.*builtin\.mocha\.args.*Mocha said: .*Error/g;
  expect((await editor.messages()).match(hint)).toHaveLength(2);
  expect(await editor.tree()).not.toContain("✗");

  await editor.quit();
  await editor.start({
    setup: '{ builtin = { mocha = { args = "--config conf/mocha.json --ignore checks/slow.js" } } }',
  });
  await editor.discover();
  expect(await listedFiles(editor)).toEqual(["checks/a.js"]);
  await editor.run({ suite: true });
  expect(await editor.tree()).toBe("✓ checks\n  ✓ a.js\n    ✓ t");
});
