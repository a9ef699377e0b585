import { dedent, expect, test } from "../support/index.ts";
import { jest, vitest } from "./runners.ts";

const outline = (tree: string) => tree.replaceAll("· ", "");

test("modifiers, aliases, tables and computed titles are found, and look-alikes are not", async ({
  editor,
  project,
}) => {
  project.write({
    ...vitest.packageFiles("."),
    "a.test.tsx": `
      import { test as base, describe as group } from "vitest";
      import * as v from "vitest";
      import { dbTest } from "./fixtures";
      const withUser = base.extend<{ user: string }>({ user: "a" });
      const onLinux = process.platform === "linux" ? group : group.skip;
      group.concurrent("outer", () => {
        withUser("extended", ({ user }) => <b>{user}</b>);
        it.skipIf(slow)("conditional", { timeout: 1 }, () => {
          test("inside a body", () => {});
        });
        it.concurrent.fails(/* why */ 'it\\'s \\u00e9' + " joined", async function () {});
        test.for<number>([1, 2])("for %i", (n) => {});
        test.each\`
          a
          \${1}
        \`("tagged $a", () => {});
        test.beforeEach(() => {}, TIMEOUT);
        /x/.test(line);
        pattern.test("text");
      });
      onLinux(Widget.name, () => {
        v.it(\`plain template\`, run);
        xit(\`has \${hole}\`, () => {});
        dbTest("imported", () => {});
        it("no body");
        it("cast", (() => {}) as never);
        it("cast bare", body as never);
      });
      function suiteFor(name: string) {
        describe(name, () => { it("in a function", () => {}); });
      }
      suiteFor("x");
    `,
  });
  await editor.discover();
  expect(outline(await editor.tree())).toBe(
    dedent(`
      a.test.tsx
        outer
          extended
          conditional
          it's é joined
          for %i
          tagged $a
        Widget.name
          plain template
          has \${hole}
          imported
          no body
          cast
          cast bare
        name
          in a function`),
  );
});

test("a byte-order mark, CRLF and Latin-1 give the same positions", async ({ editor, project }) => {
  const source = 'describe("é", () => {\n  it(`two\nlines`, () => {});\n});\n';
  project.write({
    "package.json": '\uFEFF{\r\n"jest": { "testMatch": ["**/*.check.js"] }\r\n}',
    "bom.check.js": `\uFEFF${source}`,
    "crlf.check.js": source.replaceAll("\n", "\r\n"),
    "latin.check.js": Buffer.from(source, "latin1"),
  });
  await editor.discover();
  const tests = (await editor.rows()).filter(({ type }) => type === "test");
  expect(tests.map(({ names, range }) => [names.slice(2), range])).toEqual(
    Array(3).fill([
      ["é", "two\nlines"],
      [1, 2, 2, 17],
    ]),
  );
});

test("configs are read as data, and each runner takes its own files", async ({ editor, project }) => {
  const plain = 'it("t", () => {});';
  project.write({
    "both/package.json": '{ "devDependencies": { "jest": "*", "vitest": "*" } }',
    "both/globals.test.js": plain,
    "both/imports.test.ts": `import { it } from "vitest";\n${plain}`,
    "both/browser.spec.ts": `import { test } from "@playwright/test";\n${plain}`,
    "both/__tests__/listed.js": plain,
    "both/__tests__/helper.js": "exports.x = 1;",

    "vite/package.json": "{}",
    "vite/vite.config.ts": `
      import { writeFileSync } from "node:fs";
      writeFileSync("executed", "");
      export default defineConfig(() => mergeConfig(base, {
        test: { include: ["checks/**/*.ts"], exclude: [...configDefaults.exclude, "**/slow"], includeSource: ["src/*.ts"] },
      } satisfies Config));
    `,
    "vite/checks/a.ts": plain,
    "vite/checks/slow/b.ts": plain,
    "vite/other.test.ts": plain,
    "vite/src/inline.ts": `if (import.meta.vitest) { const { it } = import.meta.vitest; ${plain} }`,
    "vite/src/bare.ts": plain,

    "named (1)/package.json": '{ "scripts": { "test": "tsc && jest --config conf/unit.js" } }',
    "named (1)/conf/unit.js": `module.exports = { rootDir: "..", projects: [
      { testRegex: "\\\\.unit\\\\.js$", testPathIgnorePatterns: ["<rootDir>/old/"] },
      { testMatch: ["<rootDir>/api/*.js", "!**/setup.js"] } ] };`,
    "named (1)/a.unit.js": plain,
    "named (1)/old/b.unit.js": plain,
    "named (1)/api/c.js": plain,
    "named (1)/api/setup.js": plain,
    "named (1)/d.test.js": plain,

    "mocha/package.json": '{ "devDependencies": { "mocha": "*" } }',
    "mocha/a.test.js": plain,

    ...jest.packageFiles("shared"),
    "shared/packages/listing/package.json": '{ "devDependencies": { "jest": "*" } }',
    "shared/packages/listing/a.test.js": plain,
    "shared/packages/running/package.json": '{ "scripts": { "test": "jest" } }',
    "shared/packages/running/a.test.js": plain,
  });
  await editor.discover();
  const files = (await editor.rows()).filter(({ type }) => type === "file");
  const listed = files.map((row) =>
    `${row.adapter} ${row.names.slice(1).join("/")}`.replace(`${project.root}/`, ""),
  );
  expect(listed.sort()).toEqual([
    "jest:both __tests__/listed.js",
    "jest:both globals.test.js",
    "jest:named (1) a.unit.js",
    "jest:named (1) api/c.js",
    "jest:shared packages/listing/a.test.js",
    "jest:shared/packages/running a.test.js",
    "playwright:both browser.spec.ts",
    "vitest:both imports.test.ts",
    "vitest:vite checks/a.ts",
    "vitest:vite src/inline.ts",
  ]);
  expect(project.has("executed") || project.has("vite/executed")).toBe(false);
});

test("Flow's types, property tests and imported configs hide no test", async ({ editor, project }) => {
  project.write({
    "package.json": '{ "devDependencies": { "jest": "*" } }',
    "flow.test.js": `
      describe("list", () => {
        const names: Array<?string> = [];
        it("one", () => {});
      });
    `,
    "vite/base.ts": 'export const shared = { test: { include: ["checks/*.js"] } };',
    "vite/vitest.config.ts":
      'import { shared as base } from "./base.js";\nexport default mergeConfig(base, {});',
    "vite/checks/a.js": 'it.prop("between", [nat], () => {});\ntest.prop([nat], {})("before", () => {});',
    "vite/main.js": "start();",
    "mocha/package.json": '{ "scripts": { "test": "nyc mocha" } }',
    "mocha/a.test.js": 'it("t", () => {});',
  });
  await editor.discover();
  await editor.run(project.path("vite/main.js"));
  const tests = (await editor.rows()).filter(({ type }) => type === "test");
  expect(tests.map(({ names }) => names.slice(1).join(" ")).sort()).toEqual([
    "checks a.js before",
    "checks a.js between",
    "flow.test.js list one",
  ]);
  expect(await editor.position("main.js")).toBeUndefined();
  expect(await editor.problems()).toEqual({});
});

test("a config that only another script uses lists its files, and a member may look upwards", async ({
  editor,
  project,
}) => {
  const plain = 'it("t", () => {});';
  project.write({
    "two/package.json": '{ "scripts": { "test": "jest -c unit.json", "integration": "jest" } }',
    "two/unit.json": '{ "testRegex": "unit.js$" }',
    "two/jest.config.json": '{ "testRegex": "int.js$" }',
    "two/a.unit.js": plain,
    "two/b.int.js": plain,
    "top/jest.config.json": '{ "projects": ["<rootDir>/packages/*"] }',
    "top/packages/a/jest.config.json": '{ "rootDir": "../.." }',
    "top/packages/a/c.test.js": plain,
  });
  await editor.discover();
  const files = (await editor.rows()).filter(({ type }) => type === "file");
  expect(files.map(({ names, name }) => `${names[0]} ${name}`).sort()).toEqual([
    "top c.test.js",
    "two a.unit.js",
    "two b.int.js",
  ]);
});

test("a Vitest package is its own root where the workspace could not run it", async ({ editor, project }) => {
  const member = (dir: string, config = {}) => ({
    ...vitest.packageFiles(dir, config),
    [`${dir}/tests/${dir.replace("/", "-")}.test.js`]: 'it("t", () => {});',
  });
  const workspaceFile = (dir: string, version: string) => ({
    [`${dir}/package.json`]: JSON.stringify({ devDependencies: { vitest: version } }),
    [`${dir}/vitest.workspace.json`]: '["a"]',
    ...member(`${dir}/a`),
  });
  project.write({
    ...vitest.packageFiles("top", { projects: ["*"] }),
    ...member("top/plain"),
    ...member("top/relative", { dir: "./tests" }),
    ...workspaceFile("three", "^3.2.0"),
    ...workspaceFile("four", "^4.0.0"),
    "pushed/vitest.config.js":
      'const projects = [];\nprojects.push("a");\nexport default { test: { projects } };',
    ...member("pushed/a"),
  });
  await editor.discover();
  const files = (await editor.rows()).filter(({ type }) => type === "file");
  expect(files.map(({ names, name }) => `${name} in ${names[0]}`).sort()).toEqual([
    "four-a.test.js in a",
    "pushed-a.test.js in pushed",
    "three-a.test.js in three",
    "top-plain.test.js in top",
    "top-relative.test.js in relative",
  ]);
});

test("an extended test is found under any name that it is imported by", async ({ editor, project }) => {
  project.write({
    ...vitest.packageFiles("."),
    "a.test.ts": `
      import shop, { adminTest } from "./fixtures";
      shop.describe("cart", () => {
        shop("adds", () => {});
        adminTest.skip(\`refunds\`, () => {});
        schema.describe("no group");
        schema.parse("no test", () => {});
      });`,
  });
  await editor.discover();
  expect(outline(await editor.tree())).toBe("a.test.ts\n  cart\n    adds\n    refunds");
});
