import { readdirSync } from "node:fs";
import path from "node:path";
import { loadTools, toolsFor } from "../../scripts/toolbox.mjs";
import { expect, needs, ROOT, test } from "../support/index.ts";

const tools = await loadTools();
const namesFor = (...files: string[]) => toolsFor(tools, files).map(({ name }) => name);

test("a folder gets only its own tools, and a unit test gets none", () => {
  expect(namesFor("go/results.test.ts")).toEqual([
    "go-cache",
    "go-frameworks",
    "neovim",
    "pytest",
    "testify",
  ]);
  expect(namesFor("jvm/junit.unit.test.ts")).toEqual([]);
});

test("each tool names tests that exist", () => {
  const files = readdirSync(path.join(ROOT, "test"), { recursive: true, encoding: "utf8" });
  const starts: string[] = tools.flatMap(({ essential, usedBy }) => (essential ? [] : usedBy));
  expect(starts.filter((start) => !files.some((file) => file.startsWith(start)))).toEqual([]);
});

test("a unit test cannot ask for a tool", ({ skip }) => {
  expect(() => needs(skip, "nvim")).toThrow("A unit test cannot need nvim");
});
