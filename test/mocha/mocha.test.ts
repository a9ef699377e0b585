import { describe } from "vitest";
import { hitsIn, jest, linkTool, TRACE, takeTrace } from "../javascript/runners.ts";
import { expect, test } from "../support/index.ts";
import { dedent } from "../support/project.ts";

const MANIFEST = { "package.json": '{ "devDependencies": { "mocha": "*" } }' };

describe.each(["mocha5", "mocha10", "mocha11", "mocha12"])("%s", (tool) => {
  test("each kind of result has its place, and each kind of target runs alone", async ({
    editor,
    project,
    skip,
  }) => {
    linkTool(project, skip, tool);
    project.write({
      ...MANIFEST,
      ...(tool === "mocha5"
        ? { "test/mocha.opts": "--exclude checks/ignored.js\nchecks/**/*.js\n" }
        : { ".mocharc.yml": "spec:\n  - 'checks/**/*.js'\nignore: checks/ignored.js\n" }),
      "checks/a.js": `
        ${TRACE}
        context("group", function () {
          specify("same (1)", () => ran("first " + global.ready));
          it("same (1)", () => { ran("second"); console.log("said");
            require("assert").strictEqual(1, 2); });
          let tries = 0;
          it("flaky", function () { this.retries(1); if (!tries++) throw new Error("once"); });
          it("pending");
        });
        describe("other", () => {
          beforeEach(() => { throw new Error("no set-up"); });
          it("kept from running", () => {});
        });
        for (const n of [1, 2]) it(\`row \${n}\`, () => ran(n));`,
      "checks/b.js": `${TRACE}\nran("loaded b");\nit("b", () => {});`,
      "checks/hooks.js": "before(() => { global.ready = true; });",
      "checks/ignored.js": 'it("ignored", () => {});',
    });
    await editor.run(project.path("checks"));
    expect(await editor.tree()).toBe(
      dedent(`
      ✗ checks
        ✗ a.js
          ✗ group
            ✓ same (1)
            ✗ same (1)
            ✓ flaky
            - pending
          ✗ other
            · kept from running
          ✓ row \${n}
            ✓ row 1
            ✓ row 2
        ✓ b.js
          ✓ b`),
    );
    expect(await editor.messages()).toBe("");
    const [first, second] = (await editor.rows()).filter(({ name }) => name === "same (1)");
    expect(second?.result?.errors).toMatchObject([{ line: 4, expected: "2", actual: "1" }]);
    expect((await editor.position("flaky"))?.result?.flaky).toBe(true);
    expect((await editor.position("other"))?.result?.errors).toMatchObject([{ line: 10 }]);
    takeTrace(project);

    await editor.run(first?.id);
    expect(takeTrace(project)).toEqual(["first true"]);
    await editor.run((await editor.position("row 2"))?.id);
    expect(takeTrace(project)).toEqual(["2"]);
  });
});

describe.each(["mocha10", "mocha12"])("%s", (tool) => {
  test("TDD from the package's key, in parallel, with coverage; and a broken file", async ({
    editor,
    project,
    skip,
  }) => {
    linkTool(project, skip, tool);
    project.write({
      "package.json": '{ "mocha": { "ui": "tdd", "parallel": true, "jobs": 2 } }',
      "sign.js": "exports.sign = (n) => {\n  if (n < 0) {\n    return -1;\n  }\n  return 1;\n};\n",
      "test/a.js": `
        const { sign } = require("../sign.js");
        suite("s", () => {
          test("up", () => void sign(1));
          test("down", () => void sign(-1));
        });`,
      "test/broken.js": 'test("t", () => {});\nlet twice; let twice;',
    });
    await editor.run(project.path("test/a.js::s::up"), { coverage: true });
    expect(await editor.messages()).toBe("");
    expect(await hitsIn(editor, "sign.js")).toMatchObject({ 3: 0, 5: 1 });
    await editor.run(project.path("test/broken.js"));
    expect(await editor.tree()).toBe(
      "✗ test\n  · a.js\n    · s\n      ✓ up\n      · down\n  ✗ broken.js\n    · t",
    );
    expect((await editor.position("broken.js"))?.result?.errors?.[0]?.line).toBe(1);
  });
});

test("where the hook cannot work, the JSON report gives the results", async ({ editor, project, skip }) => {
  linkTool(project, skip, "mocha10");
  project.write({
    ...MANIFEST,
    "hide.cjs": `
      const { keys } = Object;
      Object.keys = (value) => (value === require.cache ? [] : keys(value));`,
    "test/a.js": 'describe("a b", () => describe("c", () => {\nit("d", () => {});\nit("e", () => {});\n}));',
  });
  await editor.run(project.path("test/a.js::a b::c::e"), { env: { NODE_OPTIONS: "--require=./hide.cjs" } });
  expect(await editor.tree()).toBe("· test\n  · a.js\n    · a b\n      · c\n        · d\n        ✓ e");
  expect(await editor.messages()).toContain("The hook does not work in Mocha 10");
});

test("what nyc, the script and the user each require is loaded, without nyc", async ({
  editor,
  project,
  skip,
}) => {
  linkTool(project, skip, "mocha10");
  project.write({
    "package.json": '{ "scripts": { "test": "nyc mocha -r ./script.js" } }',
    ".nycrc": '{ "require": ["./compiler.js"] }',
    "compiler.js": "global.check = () => {};",
    "script.js": "global.scripted = 1;",
    "user.js": "global.given = 1;",
    "test/a.js": 'it("t", () => check(scripted, given));',
  });
  await editor.run(project.path("test/a.js"), { extra_args: ["--require=./user.js"] });
  expect([await editor.tree(), project.has(".nyc_output")]).toEqual(["✓ test\n  ✓ a.js\n    ✓ t", false]);
});

test("in a package with several runners, each file goes to its own", async ({ editor, project }) => {
  const body = 'test("t", () => {});';
  project.write({
    ...jest.packageFiles("."),
    "package.json": JSON.stringify({
      scripts: { unit: "jest", api: "mocha test/api", e2e: "playwright test", core: "node --test" },
    }),
    "playwright.config.ts": "export default {};",
    "src/a.test.js": body,
    "test/api/b.test.js": 'it("t", () => {});',
    "test/c.test.js": `import test from "node:test";\n${body}`,
    "src/server.test.js": `http.get("/", ({ request }) => request.url);\n${body}`,
    "src/borrows.test.js": `const { mock: m } = require("node:test");\n${body}`,
    "test/api/borrows.js": 'import { mock, type Mock } from "node:test";\nit("t", () => {});',
    "test/expects.test.js": `import { expect } from "@playwright/test";\nimport { test } from "node:test";\n${body}`,
    "test/default.test.js": `import test, { mock } from "node:test";\n${body}`,
    "e2e/aliased.spec.ts": `import { expect } from "@playwright/test";\nimport { test } from "@/e2e";\n${body}`,
    "e2e/fixtures.ts": 'export { test } from "@playwright/test";',
    "e2e/d.spec.ts": `import { test } from "./fixtures";\n${body}`,
  });
  await editor.discover();
  const files = (await editor.rows()).filter(({ type }) => type === "file");
  expect(files.map(({ name, adapter }) => `${name} ${adapter.split(":")[0]}`).sort()).toEqual([
    "a.test.js jest",
    "aliased.spec.ts playwright",
    "b.test.js mocha",
    "borrows.js mocha",
    "borrows.test.js jest",
    "c.test.js node",
    "d.spec.ts playwright",
    "default.test.js node",
    "expects.test.js node",
    "server.test.js jest",
  ]);
});

test("a watch follows the test's imports", async ({ editor, project, skip }) => {
  linkTool(project, skip, "mocha12");
  project.write({
    ...MANIFEST,
    "value.js": "exports.ok = true;",
    "test/a.js": 'it("t", () => require("assert").ok(require("../value.js").ok));',
  });
  await editor.awaitTask('require("neotest").watch.watch(...)', project.path("test/a.js"));
  await expect.poll(editor.tree).toBe("✓ test\n  ✓ a.js\n    ✓ t");
  project.write({ "value.js": "exports.ok = false;" });
  await expect.poll(editor.tree).toBe("✗ test\n  ✗ a.js\n    ✗ t");
});

test("a runner that cannot start without the hook either is given no word of it", async ({
  editor,
  project,
}) => {
  project.write({
    "package.json": '{ "scripts": { "test": "mocha" }, "devDependencies": { "mocha": "*" } }',
    "broken.js": 'console.error("Error: cannot start with", ...process.argv.slice(2)); process.exit(1);',
    "test/a.test.js": 'it("t", () => {});',
  });
  await editor.start({ setup: '{ builtin = { mocha = { command = { "node", "broken.js" } } } }' });
  await editor.run(project.path("test/a.test.js"));
  expect(await editor.messages()).toContain("cannot start");
  expect(await editor.messages()).not.toContain("The hook");
});
