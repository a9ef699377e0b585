import { existsSync } from "node:fs";
import { linkTool, TRACE, takeTrace } from "../javascript/runners.ts";
import { expect, needs, test } from "../support/index.ts";
import { dedent } from "../support/project.ts";
import { which } from "../support/tools.ts";

const HEAD = `const { test, expect } = require("@playwright/test"); ${TRACE}`;
const config = (values: object) => ({
  "package.json": "{}",
  "playwright.config.js": `module.exports = ${JSON.stringify({ workers: 1, ...values })};`,
});
/** Keep Chromium from calling any other host. */
const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

test.for(["playwright", "oldest-playwright"])(
  "%s: a child for each project, flaky retries, and targets that run alone",
  async (tool, { editor, project, skip }) => {
    linkTool(project, skip, tool);
    project.write({
      ...config({ retries: 1, projects: [{ name: "one" }, { name: "two" }] }),
      "a (1).spec.js": `
        ${HEAD}
        test.describe("group", () => {
          test("flaky", ({}, { project, retry }) => {
            ran(project.name + retry);
            expect(project.name + retry).not.toBe("two0");
          });
          test.fixme("later", () => {});
        });
        for (const n of [1, 2]) test(\`row \${n}\`, () => ran(n));`,
    });
    await editor.run(project.path("a (1).spec.js"));
    const each = (mark: string, indent: string) => `${mark} one\n${indent}${mark} two`;
    expect(await editor.tree()).toBe(
      dedent(`
      ✓ a (1).spec.js
        ✓ group
          ✓ flaky
            ${each("✓", "            ")}
          - later
            ${each("-", "            ")}
        ✓ row \${n}
          ✓ row 1
            ${each("✓", "            ")}
          ✓ row 2
            ${each("✓", "            ")}`),
    );
    expect((await editor.position("flaky", "two"))?.result?.flaky).toBe(true);
    expect((await editor.position("flaky", "one"))?.result?.flaky).toBeFalsy();
    takeTrace(project);

    await editor.run((await editor.position("row 2", "one"))?.id);
    expect(takeTrace(project)).toEqual(["2"]);
    expect(await editor.messages()).toBe("");
  },
);

test("a test that a failure blocked keeps its file from green, and runs with the failed ones", async ({
  editor,
  project,
  skip,
}) => {
  linkTool(project, skip, "playwright");
  project.write({
    ...config({}),
    "a.spec.js": `
      ${HEAD}
      test("apart", () => ran("apart"));
      test.describe("g", () => {
        test.beforeAll(() => expect(process.env.UP).toBe("1"));
        test("first", () => ran("first"));
        test("second", () => ran("second"));
      });`,
  });
  const env = { UP: "1" };
  await editor.run(project.path("a.spec.js"));
  await editor.run(project.path("a.spec.js::g::first"), { env });
  expect(await editor.tree()).toBe("· a.spec.js\n  ✓ apart\n  · g\n    ✓ first\n    - second");
  await editor.run(project.path("a.spec.js::g::first"));
  takeTrace(project);
  await editor.awaitTask('require("neotest").run.run_failed(...)', { env });
  expect(takeTrace(project)).toEqual(["first", "second"]);
  expect((await editor.position("a.spec.js"))?.result?.status).toBe("passed");
});

test("an update changes one snapshot; a broken file fails on its line", async ({ editor, project, skip }) => {
  linkTool(project, skip, "playwright");
  project.write({
    ...config({ snapshotPathTemplate: "{arg}{ext}" }),
    "a.spec.js": `${HEAD}\ntest("a.txt", () => expect("new").toMatchSnapshot("a.txt"));
      test("b.txt", () => expect("new").toMatchSnapshot("b.txt"));`,
    "broken.spec.js": `${HEAD}\ntest("t", () => {});\nmissing();`,
    "a.txt": "old",
    "b.txt": "old",
  });
  await editor.run(project.path("a.spec.js::b.txt"), { update_snapshots: true });
  expect([project.read("a.txt"), project.read("b.txt")]).toEqual(["old", "new"]);
  await editor.run(project.path("broken.spec.js"));
  expect((await editor.position("broken.spec.js"))?.result).toMatchObject({
    errored: true,
    errors: [{ line: 2 }],
  });
});

test("a page in Chromium gives steps, and a trace and a screenshot to open", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "chromium");
  linkTool(project, skip, "playwright");
  const launchOptions = { executablePath: which("chromium"), args: QUIET };
  project.write({
    ...config({ timeout: 120_000, use: { launchOptions, trace: "on", screenshot: "on" } }),
    "a.spec.js": `
      ${HEAD}
      const server = require("http").createServer((_, response) => response.end("<title>Hello</title>"));
      test.beforeAll(() => new Promise((ready) => server.listen(0, "127.0.0.1", ready)));
      test("title", async ({ page }) => {
        await test.step("open the page", () => page.goto("http://127.0.0.1:" + server.address().port));
        expect(await page.title()).toBe("Goodbye");
      });`,
  });
  await editor.run(project.path("a.spec.js"));
  expect((await editor.position("title"))?.result?.errors).toMatchObject([
    { line: 5, expected: '"Goodbye"', actual: '"Hello"' },
  ]);
  const output = await editor.output("title");
  expect(output).toContain("✓ open the page");
  const paths = [...output.matchAll(/^(?:screenshot|trace): (.*)/gm)].map(([, file = ""]) =>
    existsSync(file),
  );
  expect(paths).toEqual([true, true]);
});

test("where the reporter cannot load, the JSON report gives the results", async ({
  editor,
  project,
  skip,
}) => {
  linkTool(project, skip, "playwright");
  project.write({
    ...config({}),
    "refuse.cjs": `
      const reporter = process.argv.join(" ").match(/--reporter=list,(.*cjs)/)?.[1];
      if (reporter) throw new Error("cannot load " + reporter);`,
    "a.spec.js": `${HEAD}\ntest.describe("g", () => {\ntest("a", () => {});\ntest("b", () => expect(1).toBe(2));\n});`,
  });
  await editor.run(project.path("a.spec.js::g::b"), { env: { NODE_OPTIONS: "--require=./refuse.cjs" } });
  expect(await editor.tree()).toBe("✗ a.spec.js\n  ✗ g\n    · a\n    ✗ b");
  expect(await editor.messages()).toContain("The hook does not work in Playwright 1.");
});
