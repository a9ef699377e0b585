import { execFileSync } from "node:child_process";
import path from "node:path";
import { describe } from "vitest";
import { parseArguments } from "../../src/adapters/families/javascript/command-line.ts";
import { node } from "../../src/adapters/runners/node/index.ts";
import { hitsIn, linkTool, TRACE, takeTrace } from "../javascript/runners.ts";
import { mappingsOf, sandbox } from "../remote/remote-hosts.ts";
import { expect, needs, PATH, TOOLS, test } from "../support/index.ts";
import { dedent } from "../support/project.ts";

const HEAD = `const { test, describe, it, before } = require("node:test"); ${TRACE}`;
const SCRIPT = { "package.json": '{ "scripts": { "test": "node --test" } }' };
const NODE_24 = path.join(TOOLS, "node24", "bin");
const onNode24 = { env: { PATH: NODE_24 + path.delimiter + PATH } };

describe.each([
  ["the machine's Node", {}],
  ["Node 24", onNode24],
])("%s", (_, start) => {
  test("each kind of result has its place, and each kind of target runs alone", async ({
    editor,
    project,
    skip,
  }) => {
    needs(skip, NODE_24);
    project.write({
      ...SCRIPT,
      "test/[a].js": `
        ${HEAD}
        describe("group", async () => {
          await null;
          it("same (1)", () => ran("first"));
          it("same (1)", () => { ran("second"); console.log("said");
            require("node:assert").strictEqual(1, 2); });
        });
        describe("other", () => {
          before(() => { ran("before"); throw new Error("no set-up"); });
          it("cancelled", () => {}); it("its sibling", () => {});
        });
        for (const n of [1, 2]) test(\`row \${n}\`, () => ran(n));
        test("parent", async (t) => {
          await t.test("one", () => ran("one"));
          await t.test("two", () => { ran("two"); throw new Error("two"); });
        });
        test("later", { todo: true }, () => { throw new Error("not yet"); });
        test.skip("skipped", () => {});`,
      "test/broken.js": `${HEAD}\ntest("t", () => {});\nlet twice; let twice;`,
      "test/dies.js": `${HEAD}\ntest("fine", () => {});\ntest("exits", () => process.exit(3));`,
      "test/helper.js": "exports.x = 1;",
    });
    await editor.start(start);
    await editor.run(project.path("test"));
    expect(await editor.tree()).toBe(
      dedent(`
      ✗ test
        ✗ [a].js
          ✗ group
            ✓ same (1)
            ✗ same (1)
          ✗ other
            ✗ cancelled
            ✗ its sibling
          ✓ row \${n}
            ✓ row 1
            ✓ row 2
          ✗ parent
            ✓ one
            ✗ two
          - later
          - skipped
        ✗ broken.js
          · t
        ✗ dies.js
          ✓ fine
          ✗ exits`),
    );
    const rows = await editor.rows();
    const second = rows.findLast(({ name }) => name === "same (1)");
    expect(second?.result?.errors).toMatchObject([{ line: 5, expected: "2", actual: "1" }]);
    expect((await editor.position("other"))?.result?.errors).toMatchObject([
      { line: 8, message: "no set-up" },
    ]);
    expect((await editor.position("broken.js"))?.result?.errors).toMatchObject([{ line: 2 }]);
    takeTrace(project);

    for (const [target, bodies] of [
      [second, ["second"]],
      [await editor.position("row 2"), ["2"]],
      [await editor.position("one"), ["one"]],
    ] as const) {
      await editor.run(target?.id);
      expect(takeTrace(project)).toEqual(bodies);
    }
    expect((await editor.position("two"))?.result?.status).toBe("failed");

    await editor.awaitTask('require("neotest").run.clear()');
    const before = await editor.messages();
    await editor.run((await editor.position("cancelled"))?.id);
    expect(await editor.tree()).toMatch(/✗ cancelled\s+· its sibling/);
    expect(await editor.messages()).toBe(before);
  });

  test("TypeScript runs through the script's loader, with coverage", async ({ editor, project, skip }) => {
    needs(skip, NODE_24);
    linkTool(project, skip, "mocha12");
    project.write({
      "package.json": '{ "scripts": { "test": "node --import tsx --test src/*.spec.ts" } }',
      "src/sign.js": "exports.sign = (n) => {\n  if (n < 0) {\n    return -1;\n  }\n  return 1;\n};\n",
      "src/a.spec.ts": `
        import { test } from "node:test";
        import { sign } from "./sign.js";
        enum Unused { A }
        test("same", () => void sign(-1));
        test("same", () => {
          throw new Error(String(sign(1)));
        });`,
    });
    await editor.start(start);
    await editor.open("src/a.spec.ts", { line: 6 });
    await editor.run({ coverage: true });
    expect(await editor.tree()).toBe("✗ src\n  ✗ a.spec.ts\n    · same\n    ✗ same");
    expect((await editor.rows()).at(-1)?.result?.errors).toMatchObject([{ line: 5 }]);
    expect(await hitsIn(editor, "src/sign.js")).toMatchObject({ 3: 0, 5: 1 });
    expect(await editor.messages()).toBe("");
  });
});

test("an update changes only the selected test's snapshot, with no package.json", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, NODE_24);
  const source = (value: string) =>
    `${HEAD}\n${["a", "b"].map((name) => `test("${name}", (t) => t.assert.snapshot("${name} ${value}"));`).join("\n")}`;
  project.write({ "a.test.js": source("old") });
  await editor.start(onNode24);
  await editor.run(project.path("a.test.js"), { update_snapshots: true });
  project.write({ "a.test.js": source("new") });
  await editor.run(project.path("a.test.js::b"), { update_snapshots: true });
  expect(project.read("a.test.js.snapshot").match(/\w (old|new)/g)).toEqual(["a old", "b new"]);
});

test("a remote run gives coverage", async ({ editor, project, skip }) => {
  needs(skip, "bwrap");
  project.write({
    ...SCRIPT,
    "one.js": "exports.one = 1;",
    "a.test.js": `${HEAD}\ntest("t", () => void require("./one.js"));`,
  });
  const remote = { exec: sandbox(project), path_mappings: mappingsOf(project) };
  await editor.run(project.path("a.test.js"), { coverage: true, remote });
  expect(await hitsIn(editor, "one.js")).toEqual({ 1: 1 });
});

test("with no isolation, a test runs alone and in its own file", async ({ editor, project, skip }) => {
  needs(skip, NODE_24);
  const source = (name: string) =>
    `${HEAD}\nfor (const n of [1, 2]) test("t" + n, () => ran("${name}" + n));`;
  project.write({
    "package.json": '{ "scripts": { "test": "node --test --test-isolation=none" } }',
    "a.test.js": source("a"),
    "b.test.js": source("b"),
  });
  await editor.start(onNode24);
  await editor.run({ suite: true });
  expect((await editor.tree()).match(/✓ t\d/g)).toEqual(["✓ t1", "✓ t2", "✓ t1", "✓ t2"]);
  takeTrace(project);
  await editor.run((await editor.position("t2"))?.id);
  expect(takeTrace(project)).toEqual(["a2"]);
});

test("where the hook cannot work, the reporter gives the results", async ({ editor, project }) => {
  project.write({
    ...SCRIPT,
    "deaf.cjs": `
      const hooks = require("node:async_hooks"), { createHook } = hooks;
      hooks.createHook = (given) => (/node-internals/.test(new Error().stack) ? { enable() {} } : createHook(given));`,
    "a.test.js": `${HEAD}\ndescribe("g", () => {\nit("a", () => ran("a"));\nit("b", () => ran("b"));\n});`,
  });
  const env = { NODE_OPTIONS: "--require=./deaf.cjs" };
  await editor.run(project.path("a.test.js::g::b"), { env });
  expect(await editor.tree()).toBe("· a.test.js\n  · g\n    · a\n    ✓ b");
  expect(await editor.messages()).toContain("The hook does not work in node:test");
});

test("a user's Lua adapter takes the files first", async ({ editor, project }) => {
  project.write({ ...SCRIPT, "a.test.js": `${HEAD}\ntest("t", () => {});` });
  const adapter = `{ name = "mine", root = function(dir) return dir end,
    is_test_file = function(path) return path:find("%.test%.js$") ~= nil end,
    discover_positions = function() end, build_spec = function() end, results = function() return {} end }`;
  await editor.start({ setup: `{ adapters = { ${adapter} } }` });
  await editor.discover();
  await expect.poll(() => editor.lua("return probe.client:get_adapters()")).toEqual([`mine:${project.root}`]);
});

test("a reporter in NODE_OPTIONS keeps its place, and a flag of the script its value", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, NODE_24);
  const script = "NODE_OPTIONS=--test-reporter=tap node --test --experimental-test-tag-filter fast";
  project.write({
    "package.json": JSON.stringify({ scripts: { test: script } }),
    "a.test.js": `${HEAD}\ntest("a", { tags: ["fast"] }, () => ran("a"));\ntest("b", () => ran("b"));`,
  });
  await editor.start(onNode24);
  await editor.run(project.path("a.test.js"));
  expect(takeTrace(project)).toEqual(["a"]);
  expect(await editor.tree()).toContain("✓ a\n");
});

test("a flag takes a value where Node's help says so", ({ skip }) => {
  needs(skip, NODE_24);
  const help = execFileSync(path.join(NODE_24, "node"), ["--help"], { encoding: "utf8" });
  const flags = [...help.matchAll(/^ {2}(?:-[\w-]+, )*(--[\w-]+)(\[?=)?(?![\w,-])/gm)].filter(
    ([, name = "", sign]) => sign !== "[=" && !/^--(no-.*|eval|print|run)$/.test(name),
  );
  const misread = flags.filter(([, name = "", sign]) => {
    const { filters } = parseArguments([name, "word"], node.runner.commandLine);
    return (filters.length === 0) !== (sign === "=");
  });
  expect(flags.length).toBeGreaterThan(100);
  expect(misread.map(([, name]) => name)).toEqual([]);
});

test("coverage leaves out the lines of TypeScript that did not run", async ({ editor, project, skip }) => {
  needs(skip, NODE_24);
  linkTool(project, skip, "mocha12");
  project.write({
    "package.json": '{ "type": "module", "scripts": { "test": "node --import tsx --test *.test.ts" } }',
    "pick.ts": `
      type Choice = {
        first: boolean;
      };
      export function pick({ first }: Choice): number {
        if (first) {
          return 1;
        }
        return 2;
      }`,
    "pick.test.ts": `
      import test from "node:test";
      import { pick } from "./pick.ts";
      test("second", () => void pick({ first: false }));`,
  });
  await editor.start(onNode24);
  await editor.run(project.path("pick.test.ts"), { coverage: true });
  expect(await hitsIn(editor, "pick.ts")).toMatchObject({ 6: 0, 8: 1 });
});
