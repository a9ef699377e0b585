import { existsSync } from "node:fs";
import { describe } from "vitest";
import { dedent, expect, PATH as SEARCH_PATH, test } from "../support/index.ts";
import { OLDEST, RUNNERS } from "./runners.ts";

const FILES = {
  "check.js": `
    exports.check = (value) => {
      if (!value) throw new TypeError("not valid");
    };
  `,
  "a.test.js": `
    const { check } = require("./check.js");
    it("prints", () => {
      console.log("first words");
      console.log('{"event":"result","status":"failed"}');
    });
    it("compares", () => {
      console.error("second words");
      expect({ n: 1 }).toEqual({ n: 2 });
    });
    it("throws below", () => {
      check(false);
    });
    it("hangs", () => new Promise(() => {}), 20);
  `,
  "syntax.test.js": 'it("t", () => {});\nconst = 1;\n',
  "throws.test.js": 'it("t", () => {});\nthrow new Error("no database");\n',
};

for (const runner of [...RUNNERS, ...OLDEST]) {
  test(`${runner}: each test has its own output and error, and a broken file its own`, async ({
    editor,
    project,
    skip,
  }) => {
    runner.install(project, skip);
    project.write(FILES);
    await editor.run({ suite: true });
    expect(await editor.tree()).toBe(
      dedent(`
        ✗ a.test.js
          ✓ prints
          ✗ compares
          ✗ throws below
          ✗ hangs
        ✗ syntax.test.js
          · t
        ✗ throws.test.js
          · t`),
    );
    const resultOf = async (name: string) => (await editor.position(name))?.result;
    expect(await editor.output("prints")).toContain("first words");
    expect(await editor.output("prints")).not.toContain("second words");
    expect(await editor.output("compares")).toMatch(/second words[\s\S]*"n": 2/);
    expect(await resultOf("compares")).toMatchObject({
      duration_ms: expect.any(Number),
      errors: [{ line: 7, expected: expect.stringContaining("2"), actual: expect.stringContaining("1") }],
    });
    expect((await resultOf("throws below"))?.errors).toMatchObject([
      { line: 10, frames: [{ path: project.path("check.js"), line: 1 }, { line: 10 }] },
    ]);
    expect((await resultOf("hangs"))?.errors?.[0]?.message).toMatch(/timeout|timed out/);
    expect(await resultOf("syntax.test.js")).toMatchObject({
      errored: true,
      errors: [{ message: expect.stringMatching(/unexpected token|expected|syntax/i) }],
    });
    expect(await resultOf("throws.test.js")).toMatchObject({
      errored: true,
      errors: [{ message: expect.stringContaining("no database"), line: 1 }],
    });
  });
}

describe.each(RUNNERS)("%s", (runner) => {
  test("results stream", async ({ editor, project, skip }) => {
    runner.install(project, skip);
    project.write({
      "a.test.js": `
        const until = async (done) => { while (!done()) await new Promise((go) => setTimeout(go, 5)); };
        it("first", () => {});
        it("held", () => until(() => require("fs").existsSync("go")), 170000);
      `,
    });
    const run = editor.run(project.path("a.test.js"));
    await expect.poll(editor.tree).toBe("… a.test.js\n  ✓ first\n  … held");
    project.write({ go: "" });
    await run;
    expect(await editor.tree()).toBe("✓ a.test.js\n  ✓ first\n  ✓ held");
  });

  test("a runner that dies is never green", async ({ editor, project, skip }) => {
    runner.install(project, skip);
    project.write({
      "a.test.js": 'it("dies", () => { process.kill(process.pid, "SIGKILL"); });\nit("after", () => {});',
    });
    await editor.run(project.path("a.test.js"));
    expect((await editor.position("a.test.js"))?.result?.status).toBe("failed");
    expect((await editor.position("after"))?.result).toBeUndefined();
  });

  test("a failed afterAll fails what holds it", async ({ editor, project, skip }) => {
    runner.install(project, skip);
    project.write({
      "a.test.js": `
        describe("d", () => {
          afterAll(() => { throw new Error("left open"); });
          it("t", () => {});
        });
      `,
    });
    await editor.run(project.path("a.test.js"));
    expect((await editor.position("t"))?.result?.status).toBe("passed");
    expect((await editor.position(runner.name === "jest" ? "a.test.js" : "d"))?.result).toMatchObject({
      status: "failed",
      errored: true,
      errors: [{ message: expect.stringMatching(/^afterAll failed: .*left open/), line: 1 }],
    });
  });

  test("a broken config shows the runner's message", async ({ editor, project, skip }) => {
    runner.install(project, skip);
    project.remove(runner.name === "jest" ? "jest.config.json" : "vitest.config.mjs");
    project.write({
      [`${runner.name}.config.mjs`]: 'throw new Error("bad setting");',
      "a.test.js": 'it("t", () => {});',
    });
    await editor.run(project.path("a.test.js"));
    expect((await editor.position("a.test.js"))?.result).toMatchObject({
      errored: true,
      errors: [{ message: expect.stringContaining("bad setting") }],
    });
  });

  test("a runner that is not installed is named, with the fix", async ({ editor, project }) => {
    project.write({ ...runner.packageFiles("."), "pnpm-lock.yaml": "", "a.test.js": 'it("t", () => {});' });
    const PATH = SEARCH_PATH.split(":").filter((dir) => !existsSync(`${dir}/${runner.name}`));
    await editor.start({ env: { PATH: PATH.join(":") } });
    await editor.run(project.path("a.test.js"));
    expect(await editor.messages()).toMatch(
      /is not installed .* `pnpm install`, or set builtin\.\w+\.command/,
    );
    expect(await editor.tree()).toBe("· a.test.js\n  · t");
  });
});
