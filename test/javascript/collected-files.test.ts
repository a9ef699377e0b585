import { LOGGED, logOf } from "../standby/support.ts";
import { expect, test } from "../support/index.ts";
import { listedFiles } from "../support/listed.ts";
import { jest, linkTool, TRACE, takeTrace, vitest } from "./runners.ts";

const BODY = 'it("t", () => {});';
const PATTERN = '["**/*.check", "js"].join(".")';
const CONFIGS = {
  jest: ["jest.config.js", `module.exports = { testMatch: [${PATTERN}] };`],
  vitest: [
    "vitest.config.cjs",
    `module.exports = { cacheDir: ".cache", test: { globals: true, include: [${PATTERN}] } };`,
  ],
  mocha: [".mocharc.js", `module.exports = { spec: ["a.check.js", "test/" + ${PATTERN}] };`],
  playwright: ["playwright.config.js", `module.exports = { testMatch: ${PATTERN} };`],
} as const;

test.for(["jest", "vitest", "mocha", "playwright"] as const)(
  "%s: the tree goes by names until the first run, and then by the runner's list",
  async (name, { editor, project, skip }) => {
    if (name === "jest" || name === "vitest") project.link("node_modules", { jest, vitest }[name].modules);
    else linkTool(project, skip, name === "mocha" ? "mocha12" : name);
    const [file, config] = CONFIGS[name];
    const body =
      name === "playwright" ? `const { test } = require("@playwright/test");\ntest("t", () => {});` : BODY;
    project.write({
      "package.json": "{}",
      [file]: `require("fs").writeFileSync(__dirname + "/loaded", "");\n${config}`,
      "a.check.js": body,
      "test/b.check.js": body,
      "test/old.test.js": body,
    });
    await editor.discover();
    expect(await listedFiles(editor)).toContain("test/old.test.js");
    expect(project.has("loaded")).toBe(false);

    await editor.run(project.path("a.check.js"));
    await expect.poll(() => listedFiles(editor)).toEqual(["a.check.js", "test/b.check.js"]);
    project.write({ "test/new.check.js": body });
    await expect.poll(() => listedFiles(editor)).toContain("test/new.check.js");
    expect([(await editor.position("b.check.js", "t"))?.result, await editor.messages()]).toEqual([
      undefined,
      "",
    ]);
  },
);

test("a run does not wait for the runner's list, which is dropped and asked for again", async ({
  editor,
  project,
}) => {
  project.link("node_modules", jest.modules);
  project.write({
    "package.json": '{ "scripts": { "test": "jest --json --outputFile=report.json" } }',
    "jest.config.js": `
      const fs = require("fs");
      const first = process.argv.includes("--listTests") && !fs.existsSync("asked");
      if (first) fs.writeFileSync("asked", String(process.pid));
      const never = () => new Promise(() => setInterval(() => {}, 1000));
      module.exports = () => (first ? never() : { testMatch: [${PATTERN}] });`,
    "a.check.js": `${TRACE}\nit("t", () => ran("a"));`,
    "b.check.js": BODY,
  });
  await editor.run(project.path("a.check.js"));
  await expect.poll(() => project.has("asked") && project.read("asked")).toMatch(/\d/);
  await editor.run(project.path("a.check.js"));
  expect(takeTrace(project)).toEqual(["a", "a"]);
  expect(() => process.kill(Number(project.read("asked")), 0)).toThrow("ESRCH");
  await expect.poll(() => listedFiles(editor)).toEqual(["a.check.js", "b.check.js"]);
  expect(JSON.parse(project.read("report.json")).numPassedTests).toBe(1);
});

test("a runner's own temporary file does not make it list again", async ({ editor, project }) => {
  project.link("node_modules", jest.modules);
  project.write({
    "package.json": "{}",
    "jest.config.js": `
      const fs = require("fs");
      module.exports = async () => {
        if (!process.argv.includes("--listTests")) return {};
        fs.appendFileSync("asked", process.pid + "\\n");
        fs.writeFileSync(process.pid + ".test.js", ${JSON.stringify(BODY)});
        while (!fs.existsSync("seen")) await new Promise((resolve) => setTimeout(resolve, 10));
        fs.rmSync(process.pid + ".test.js");
        return {};
      };`,
    "a.test.js": BODY,
  });
  await editor.start({ setup: `{ ${LOGGED} }` });
  await editor.run(project.path("a.test.js"));
  await expect.poll(() => listedFiles(editor)).toHaveLength(2);
  project.write({ seen: "" });
  await expect.poll(() => logOf(editor)).toContain("is up to date");
  expect(new Set(project.read("asked").trim().split("\n")).size).toBe(1);
});
