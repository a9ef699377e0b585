import { existsSync } from "node:fs";
import path from "node:path";
import { expect, needs, ROOT, test } from "../support/index.ts";

test("only a run of the whole suite keeps the script's coverage flag", async ({ editor, project, skip }) => {
  needs(skip, path.join(ROOT, "node_modules/.bin/jest"));
  project.link("node_modules", path.join(ROOT, "node_modules"));
  project.write({
    "package.json": JSON.stringify({ scripts: { test: "jest --coverage" }, devDependencies: { jest: "*" } }),
    "a.test.js": 'test("a", () => {});',
  });
  await editor.run("a.test.js");
  expect(await editor.tree()).toContain("✓ a");
  expect(existsSync(project.path("coverage"))).toBe(false);
  await editor.run({ suite: true });
  expect(existsSync(project.path("coverage"))).toBe(true);
});
