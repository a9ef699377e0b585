import { transformSync } from "esbuild";
import { expect, test } from "../support/index.ts";
import { jest, TRACE, takeTrace, vitest } from "./runners.ts";

test.for(["jest", "vitest", "node"] as const)(
  "%s: a file that only an index loads runs through that index",
  async (name, { editor, project, skip }) => {
    if (name === "node")
      project.write({ "package.json": '{ "scripts": { "test": "node --test *.test.js" } }' });
    else ({ jest, vitest })[name].install(project, skip);
    const head = name === "node" ? 'const { beforeEach, describe, it } = require("node:test");' : "";
    project.write({
      "all.test.js": `${head}
        describe("all", () => {
          beforeEach(() => { globalThis.where = "inside"; });
          require("./specs/part.js");
        });`,
      "specs/part.js": `${head}${TRACE}\nit("t", () => ran(globalThis.where));`,
      "other.test.js": `${head}${TRACE}\nit("t", () => ran("other"));`,
    });
    await editor.discover();
    await editor.run(project.path("specs/part.js"));
    expect([takeTrace(project), await editor.messages()]).toEqual([
      ["inside"],
      "neotest: part.js is only loaded through all.test.js, so all of that runs.",
    ]);
    expect((await editor.position("all", "t"))?.result?.status).toBe("passed");
  },
);

test("node:test runs compiled output in place of its source", async ({ editor, project }) => {
  const text =
    'import { it } from "node:test";\ntype Unused = {\n  a: 1;\n};\nit("t", () => {\n  throw new Error("no");\n});\nit("u", () => {});\n';
  const options = {
    loader: "ts",
    format: "cjs",
    sourcemap: "inline",
    sourcefile: "../src/a.test.ts",
  } as const;
  project.write({
    "package.json": '{ "scripts": { "test": "tsc && node --test out/*.js" } }',
    "src/a.test.ts": text,
    "out/a.test.js": transformSync(text, options).code,
    ".gitignore": "out",
  });
  await editor.run(project.path("src/a.test.ts::t"));
  expect((await editor.position("t"))?.result?.errors).toMatchObject([{ line: 5 }]);
  expect((await editor.position("u"))?.result).toBeUndefined();
  await editor.run({ suite: true });
  expect([await editor.tree(), await editor.messages()]).toEqual([
    "✗ src\n  ✗ a.test.ts\n    ✗ t\n    ✓ u",
    "",
  ]);
});
