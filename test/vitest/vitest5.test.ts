import { copyFileSync, cpSync } from "node:fs";
import { staleTests } from "../changes/support.ts";
import { TRACE, takeTrace, vitest5 } from "../javascript/runners.ts";
import { dedent, expect, needs, PATH, ROOT, TOOLS, test } from "../support/index.ts";

const NODE_24 = `${TOOLS}/node24/bin`;

test.beforeEach(({ skip }) => needs(skip, `${NODE_24}/node`));
const onNode24 = { env: { PATH: `${NODE_24}:${PATH}` } };

test("files, tests and name patterns run, with the config's reporters and inherited options", async ({
  editor,
  project,
  skip,
}) => {
  vitest5.install(project, skip, {
    include: ["*.check.js"],
    reporters: ["default", ["junit", { outputFile: "junit.xml" }]],
    projects: [{ test: { name: "inline" } }],
  });
  project.write({
    "a.check.js": `
      ${TRACE}
      describe("d", () => {
        it("same", () => ran("first"));
        it("same", () => ran("second"));
        it("bad", () => expect(1).toBe(2));
      });
    `,
    "a.check.js.check.js": `${TRACE}\nit("t", () => ran("longer name"));`,
  });
  await editor.start(onNode24);
  await editor.open("a.check.js", { line: 4 });
  await editor.run();
  expect(takeTrace(project)).toEqual(["second"]);
  expect(project.read("junit.xml")).toContain("same");
  await editor.run({ suite: true, extra_args: ["-t", "^d > bad$|^t$"] });
  expect(await editor.tree()).toBe(
    dedent(`
      ✗ a.check.js
        ✗ d
          · same
          ✓ same
          ✗ bad
      ✓ a.check.js.check.js
        ✓ t`),
  );
  expect(await staleTests(editor)).toEqual(["same"]);
  expect((await editor.position("bad"))?.result?.errors).toMatchObject([{ line: 4 }]);
  expect(await editor.messages()).toBe("");
});

test("a package takes no config from above it, and a Node that is too old is named", async ({
  editor,
  project,
  skip,
}) => {
  vitest5.install(project, skip, { include: ["none/*.js"] });
  project.write({
    "p/package.json": '{ "scripts": { "test": "vitest" } }',
    "p/a.test.js": 'import { it } from "vitest";\nit("t", () => {});',
    "old/node":
      '#!/bin/sh\n[ "$1" = --version ] && echo v18.20.0 || { echo "SyntaxError: too new"; exit 1; }',
  });
  await editor.start(onNode24);
  await editor.discover();
  expect(await editor.tree()).toBe("· a.test.js\n  · t");
  await editor.lua(
    "vim.uv.fs_chmod(..., 493); vim.env.PATH = vim.fs.dirname((...)) .. ':' .. vim.env.PATH",
    project.path("old/node"),
  );
  await editor.run(project.path("p/a.test.js"));
  expect(await editor.messages()).toMatch(/Vitest 5\.[\d.]+ needs Node .* is 18\.20\.0/);
});

test("a missing Vite is named", async ({ editor, project, skip }) => {
  needs(skip, vitest5.modules);
  const filter = (source: string) => !/node_modules\/(@?vite|@?esbuild|@?rollup|typescript)$/.test(source);
  cpSync(vitest5.modules, project.path("node_modules"), { recursive: true, verbatimSymlinks: true, filter });
  project.write({ ...vitest5.packageFiles("."), "a.test.js": 'it("t", () => {});' });
  await editor.start(onNode24);
  await editor.run(project.path("a.test.js"));
  expect(await editor.tree()).toBe("✗ a.test.js\n  · t");
  expect(await editor.messages()).toMatch(/Vitest 5\.[\d.]+ needs the package vite, which is not installed/);
});

test("type tests run, and the type checker overrules a run only with a failure", async ({
  editor,
  project,
  skip,
}) => {
  vitest5.install(project, skip, { typecheck: { enabled: true, include: ["*.ts"] } });
  const imports = 'import { expectTypeOf, it } from "vitest";';
  project.write({
    "tsconfig.json": JSON.stringify({
      compilerOptions: { strict: true, module: "preserve", skipLibCheck: true, noEmit: true, types: [] },
    }),
    "a.test-d.ts": `${imports}\nit("number", () => {\n  expectTypeOf(1).toBeNumber();\n});`,
    "b.test.ts": `
      ${imports}
      it.skipIf(true)("never", () => {});
      it.each([1])("row %i", () => {});
      it("mistyped", () => {
        const text: string = 1;
      });
    `,
  });
  await editor.start(onNode24);
  await editor.run({ suite: true });
  expect(await editor.tree()).toBe(
    dedent(`
      ✓ a.test-d.ts
        ✓ number
      ✗ b.test.ts
        - never
        ✓ row %i
          ✓ row 1
        ✗ mistyped`),
  );
  expect((await editor.position("mistyped"))?.result?.errors).toMatchObject([{ line: 4 }]);
  expect(await editor.messages()).toBe("");
});

test("a coverage threshold fails the suite, and is a notice for one test", async ({
  editor,
  project,
  skip,
}) => {
  vitest5.install(project, skip, { coverage: { enabled: true, thresholds: { functions: 100 } } });
  project.write({
    "m.js": "export const one = () => 1;\nexport const two = () => 2;",
    "a.test.js": 'import { one } from "./m.js";\nit("t", () => void one());',
  });
  await editor.start(onNode24);
  await editor.run(project.path("a.test.js::t"));
  expect(await editor.tree()).toBe("✓ a.test.js\n  ✓ t");
  expect(await editor.messages()).toMatch(
    /^neotest: Only part of the suite ran. ERROR: Coverage for functions/,
  );
  await editor.run({ suite: true });
  expect((await editor.rows())[0]?.result?.status).toBe("failed");
});

test.for([true, false])(
  "one test runs with the plugin under node_modules (viteModuleRunner: %s)",
  async (viteModuleRunner, { editor, project, skip }) => {
    vitest5.install(project, skip, { experimental: { viteModuleRunner } });
    const plugin = `${editor.home}/node_modules/neotest-host`;
    for (const name of ["dist", "lua", "plugin", "queries", "reporters", "rplugin"]) {
      cpSync(`${ROOT}/${name}`, `${plugin}/${name}`, { recursive: true });
    }
    copyFileSync(`${ROOT}/package.json`, `${plugin}/package.json`);
    project.write({ "a.test.js": `${TRACE}\nit("t", () => ran("t"));\nit("u", () => ran("u"));` });
    await editor.start({ ...onNode24, plugin });
    await editor.run(project.path("a.test.js::t"));
    expect([takeTrace(project), await editor.tree()]).toEqual([["t"], "· a.test.js\n  ✓ t\n  · u"]);
    expect(await editor.messages()).toBe("");
  },
);
