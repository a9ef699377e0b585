import path from "node:path";
import { describe } from "vitest";
import { expect, test } from "../support/index.ts";
import { jest, OLDEST, RUNNERS, TRACE, takeTrace } from "./runners.ts";

for (const runner of [...RUNNERS, ...OLDEST]) {
  test(`${runner}: a folder runs what the runner finds there, listed or not`, async ({
    editor,
    project,
    skip,
  }) => {
    runner.install(project, skip, { [runner.name === "jest" ? "testMatch" : "include"]: ["**/*.check.js"] });
    const body = (name: string) => `${TRACE}\nglobalThis["i" + "t"]("t", () => ran("${name}"));`;
    project.write({
      "in/listed.check.js": `${TRACE}\nit("t", () => ran("listed"));`,
      "in/made.check.js": body("made"),
      "in/mocha/package.json": '{ "scripts": { "test": "mocha" } }',
      "in/mocha/a.check.js": body("mocha"),
      "also/in/a.check.js": body("outside"),
    });
    await editor.run(project.path("in"));
    expect(takeTrace(project)).toEqual(["listed", "made"]);
    expect((await editor.position("made.check.js", "t"))?.result?.status).toBe("passed");
    expect(await editor.messages()).toBe("");
  });
}

describe.each(RUNNERS)("%s", (runner) => {
  test("the cursor in a shared body or a helper's call takes no neighbour", async ({
    editor,
    project,
    skip,
  }) => {
    runner.install(project, skip);
    project.write({
      "shared.js":
        "exports.behaves = (it, ran, name) => it(name, () => ran(name));\nexports.nothing = () => {};",
      "a.test.js": `
        ${TRACE}
        const { behaves, nothing } = require("./shared.js");
        it("above", () => ran("above"));
        const body = (n) => {
          it("first", () => ran("first " + n));
          it("second", () => ran("second " + n));
        };
        describe.each([1, 2])("with %i", body);
        describe("group", () => {
          it("own", () => ran("own"));
          behaves(it, ran, "one");
          behaves(it, ran, "two");
          nothing();
        });
      `,
    });
    for (const [line, ran] of [
      [6, ["second 1", "second 2"]],
      [12, ["two"]],
      [13, ["one", "own", "two"]],
    ] as const) {
      expect(await editor.messages()).toBe("");
      await editor.open("a.test.js", { line });
      await editor.run();
      expect(takeTrace(project)).toEqual(ran);
    }
    expect(await editor.messages()).toContain("all of the group around it runs");
  });

  test("the last run follows its line through edits and restarts", async ({ editor, project, skip }) => {
    runner.install(project, skip);
    const [first, second] = ["first", "second"].map((name) => `it("${name}", () => ran("${name}"));`);
    const write = (...lines: unknown[]) =>
      project.write({
        "a.test.js": [
          TRACE,
          "const body = () => {",
          ...lines,
          "};",
          'describe.each([1])("with %i", body);',
        ].join("\n"),
      });
    const again = async () => {
      await editor.awaitTask('require("neotest").run.run_last()');
      return takeTrace(project);
    };
    write(first, second);
    await editor.open("a.test.js", { line: 4 });
    await editor.run();
    expect(takeTrace(project)).toEqual(["second"]);
    write("// a note", first, second?.replace('ran("second', 'ran("edited'));
    expect(await again()).toEqual(["edited"]);
    await editor.quit();
    write("// two", "// notes", first, second);
    expect(await again()).toEqual(["second"]);
    write(first);
    await again();
    await expect.poll(editor.messages).toContain("The line of the last run has changed since");
  });

  test("a member of `projects` runs through its workspace", async ({ editor, project, skip }) => {
    runner.install(project, skip, { projects: ["packages/*"], globalSetup: "./start.cjs" });
    project.write({
      "start.cjs": 'module.exports = async () => { process.env.STORE = "ready"; };',
      ...runner.packageFiles("packages/a", {
        [runner === jest ? "testMatch" : "include"]: ["**/*.check.js"],
      }),
      "packages/a/a.check.js": 'it("t", () => expect(process.env.STORE).toBe("ready"));',
    });
    // A member's own adapter id, as a stored last run may have it, stands for the workspace's.
    const adapter = `${runner.name}:${project.path("packages/a")}`;
    await editor.run(project.path("packages/a/a.check.js::t"), { adapter });
    expect(await editor.position("t")).toMatchObject({
      adapter: `${runner.name}:${project.root}`,
      result: { status: "passed" },
    });
    await editor.run({ suite: true, adapter });
    await editor.awaitTask("require('neotest').run.run_positions(...)", {
      [adapter]: [project.path("packages/a")],
    });
    expect([await editor.finishedRuns(), await editor.messages()]).toEqual([3, ""]);
  });

  test("snapshots are updated for the target alone", async ({ editor, project, skip }) => {
    runner.install(project, skip);
    const tests = (value: string) =>
      ["a", "b"]
        .map((name) => `it("${name}", () => expect("${value} ${name}").toMatchSnapshot());`)
        .join("\n");
    project.write({ "a.test.js": tests("old") });
    await editor.run(project.path("a.test.js"), { update_snapshots: true });
    project.write({ "a.test.js": tests("new") });
    await editor.run(project.path("a.test.js::a"), { update_snapshots: true });
    expect(project.read("__snapshots__/a.test.js.snap").match(/(old|new) \w/g)).toEqual(["new a", "old b"]);
  });

  test("a version too old for the hook is named, and read from its JSON report", async ({
    editor,
    project,
  }) => {
    const { name, modules } = runner;
    const version = runner === jest ? "26.6.3" : "0.34.6";
    project.write({
      ...runner.packageFiles("."),
      [`node_modules/${name}/package.json`]: JSON.stringify({ version }),
      "a.test.js": 'describe("d", () => {\n  it("t", () => expect(1).toBe(2));\n  it("u", () => {});\n});',
    });
    await editor.start({
      setup: `{ builtin = { ${name} = { command = { "${path.join(modules, ".bin", name)}" } } } }`,
    });
    await editor.run(project.path("a.test.js::d::t"));
    expect(await editor.tree()).toBe("✗ a.test.js\n  ✗ d\n    ✗ t\n    · u");
    expect((await editor.position("t"))?.result?.errors).toMatchObject([{ line: 1 }]);
    expect(await editor.messages()).toMatch(new RegExp(`^neotest: \\w+ ${version} is too old[^\\n]*$`));
  });

  test("a manifest or config that cannot be parsed is reported", async ({ editor, project, skip }) => {
    runner.install(project, skip);
    project.write({
      "manifest/package.json": `{ "devDependencies": { "${runner.name}": "*", } }`,
      "manifest/a.test.js": 'it("t", () => {});',
      [`config/${runner.name}.config.js`]: "module.exports = {\n  a: [,\n};",
      "config/b.test.js": 'it("t", () => {});',
    });
    await editor.discover();
    expect(await editor.problems()).toEqual({
      "a.test.js": expect.stringContaining("package.json cannot be parsed"),
      "b.test.js": expect.stringContaining(`${runner.name}.config.js cannot be parsed`),
    });
    await editor.run(project.path("config/b.test.js"));
    expect(await editor.messages()).toContain("config.js cannot be parsed (Syntax error near line");
  });
});

test("results that were stored while a member was a root of its own come back", async ({
  editor,
  project,
  skip,
}) => {
  jest.install(project, skip);
  project.write({ ...jest.packageFiles("a"), "a/a.test.js": 'it("t", () => {});' });
  await editor.run(project.path("a/a.test.js"));
  await editor.quit();
  project.write(jest.packageFiles(".", { projects: ["a"] }));
  await editor.start();
  await editor.discover();
  expect(await editor.position("t")).toMatchObject({
    adapter: `jest:${project.root}`,
    result: { status: "passed", stale: true },
  });
});
