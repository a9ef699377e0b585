import { expect, test } from "../support/index.ts";
import { listedFiles } from "../support/listed.ts";

const PASSING = "def test_t(): pass\n";

test("after the first run, pytest says which files are tests, and the answer outlasts the editor", async ({
  editor,
  project,
}) => {
  project.write({
    "pytest.ini": "[pytest]\naddopts = --junitxml=report.xml --ignore-glob=*_old.py\n",
    "conftest.py": `
      import pytest
      open("loads.log", "a").write("x")
      collect_ignore_glob = ["*_manual.py"]
      def pytest_collect_file(file_path, parent):
          if file_path.name.startswith("check_"):
              return pytest.Module.from_parent(parent, path=file_path)`,
    "test_a.py": PASSING,
    "test_a_old.py": PASSING,
    "test_by_script.py": PASSING,
    "test_manual.py": PASSING,
    "check_b.py": `open("imported", "w")\n${PASSING}`,
    Makefile: "test:\n\tpytest --ignore test_by_script.py\n",
  });
  await editor.discover();
  expect([await listedFiles(editor), project.has("loads.log")]).toEqual([
    ["test_a.py", "test_manual.py"],
    false,
  ]);

  await editor.run(project.path("test_a.py"));
  await expect.poll(() => listedFiles(editor)).toEqual(["check_b.py", "test_a.py"]);
  expect([project.read("report.xml").includes("test_t"), project.has("imported")]).toEqual([true, false]);

  project.write({ "check_new.py": PASSING, "test_new.py": PASSING });
  const all = ["check_b.py", "check_new.py", "test_a.py", "test_new.py"];
  await expect.poll(() => listedFiles(editor)).toEqual(all);

  await editor.quit();
  project.remove("loads.log");
  await editor.start();
  await editor.discover();
  expect(await listedFiles(editor)).toEqual(all);
  // Under another config the answer no longer holds, and no run has been asked for since the start.
  project.write({ "pytest.ini": "[pytest]\naddopts = --ignore=test_new.py --ignore=test_a_old.py\n" });
  await expect.poll(() => listedFiles(editor)).toEqual(["test_a.py", "test_manual.py"]);
  expect(project.has("loads.log")).toBe(false);
});

test("a workspace's testpaths hold for a member, and so does a config that args name", async ({
  editor,
  project,
}) => {
  project.write({
    "ci.ini": "[pytest]\ntestpaths = libs/*/checks\n",
    "pytest.ini": "[pytest]\n",
    "libs/a/setup.py": "",
    "libs/a/checks/test_a.py": PASSING,
    "libs/a/live/test_live.py": PASSING,
    "libs/b/setup.py": "",
    "libs/b/checks/test_b.py": PASSING,
  });
  await editor.start({ setup: '{ builtin = { python = { args = { "-c", "ci.ini" } } } }' });
  await editor.discover();
  await editor.run(project.path("libs/a"));
  expect(await editor.tree()).toBe(
    "✓ checks\n  ✓ test_a.py\n    ✓ test_t\n· checks\n  · test_b.py\n    · test_t",
  );
});
