import path from "node:path";
import { expect, ROOT, test } from "../support/index.ts";
import { jest, RUNNERS, TRACE, takeTrace, vitest } from "./runners.ts";

const body = (name: string) => `${TRACE}\nit("t", () => ran("${name}"));`;

test("each package runs with its own config and folder, a hoisted binary, and only its own files", async ({
  editor,
  project,
}) => {
  project.link("node_modules", path.join(ROOT, "node_modules"));
  project.write({
    "package.json": '{ "workspaces": ["packages/*"], "devDependencies": { "jest": "*", "vitest": "*" } }',
    "top.test.js": body("top, by jest"),
    "top.test.ts": `import { it } from "vitest";\n${body("top, by vitest")}`,
    ...vitest.packageFiles("packages/web", { setupFiles: ["./setup.js"] }),
    "packages/web/setup.js": 'globalThis.where = "web";',
    "packages/web/a.test.js": `${TRACE}\nit("t", () => ran(where));`,
    ...jest.packageFiles("packages/api", { globals: { where: "api" } }),
    "packages/api/a.test.js": `${TRACE}\nit("t", () => ran(where));`,
  });
  await editor.discover();
  await editor.run({ suite: true });
  const statuses = async () =>
    (await editor.rows()).filter(({ type }) => type === "test").map(({ result }) => result?.status);
  await expect.poll(statuses).toEqual(Array(4).fill("passed"));
  expect([".", "packages/web", "packages/api"].map((dir) => takeTrace(project, dir))).toEqual([
    ["top, by jest", "top, by vitest"],
    ["web"],
    ["api"],
  ]);
  expect(await editor.messages()).toBe("");
});

test.for(RUNNERS)(
  "%s: the members of a computed list run through their workspace, and other packages by themselves",
  async (runner, { editor, project, skip }) => {
    runner.install(project, skip);
    const options = `{
      projects: require("fs").readdirSync(__dirname + "/packages").map((name) => __dirname + "/packages/" + name),
      globalSetup: "./start.cjs" }`;
    const shared = (name: string) => `${TRACE}\nit("t", () => ran("${name} " + process.env.STORE));`;
    const checks = { [runner === jest ? "testMatch" : "include"]: ["**/*.check.js"] };
    project.remove(runner === jest ? "jest.config.json" : "vitest.config.mjs");
    project.write({
      [`${runner.name}.config.cjs`]: `module.exports = ${runner === jest ? options : `{ test: ${options} }`};`,
      "start.cjs": 'module.exports = async () => { process.env.STORE = "ready"; };',
      ...runner.packageFiles("packages/a", checks),
      "packages/a/a.check.js": shared("member"),
      ...runner.packageFiles("example"),
      "example/a.test.js": shared("apart"),
    });
    await editor.discover();
    await editor.run({ suite: true });
    expect([takeTrace(project), takeTrace(project, "example")]).toEqual([
      ["member ready"],
      ["apart undefined"],
    ]);
    expect(await editor.tree()).not.toMatch(/[·✗]/);
    project.write({ "packages/a/new.check.js": shared("new") });
    await editor.run(project.path("packages/a/new.check.js"));
    expect([takeTrace(project), await editor.messages()]).toEqual([["new ready"], ""]);
  },
);
