import { expect, test } from "../support/index.ts";
import { jest } from "./runners.ts";

test("where nothing is listed, a suite or folder goes to the runner, or the message says that there is none", async ({
  editor,
  project,
  skip,
}) => {
  project.write({ "empty/notes.txt": "" });
  await editor.run({ suite: true });
  await editor.run({ suite: true, coverage: true });
  await editor.run(project.path("empty"));
  expect((await editor.messages()).match(/no test file in .*no project of a known runner/g)).toHaveLength(3);

  jest.install(project, skip, { testRegex: "\\.generated/" });
  project.write({ ".generated/a.js": 'it("t", () => {});' });
  await editor.run({ suite: true });
  expect((await editor.position("a.js", "t"))?.result?.status).toBe("passed");
});

test("the first run of the suite includes a runner with nothing listed, and starts none that has no tests", async ({
  editor,
  project,
  skip,
}) => {
  jest.install(project, skip, { testRegex: "\\.generated/" });
  project.write({
    ".generated/a.js": 'it("t", () => {});',
    "pytest.ini": "",
    "test_b.py": "def test_b(): pass\n",
    Gemfile: 'gem "cocoapods"\n',
  });
  await editor.run({ suite: true });
  expect((await editor.position("test_b.py", "test_b"))?.result?.status).toBe("passed");
  expect((await editor.position("a.js", "t"))?.result?.status).toBe("passed");
  expect(await editor.lua('return #require("neotest").run.adapters()')).toBe(2);
});
