// The reporter shares a process with the project's own hooks, plugins and patches.
import { existsSync } from "node:fs";
import { expect, needs, test } from "../support/index.ts";
import { INI, outcomes, pythonOf, withPython } from "./support.ts";

test("tests find the garbage collector on, and their cycles are finalised at exit", async ({
  editor,
  project,
}) => {
  project.write({
    ...INI,
    "test_a.py": `
      import gc
      import os


      class Cycle:
          def __del__(self, mkdir=os.mkdir):
              mkdir("finalised")


      kept = Cycle()
      kept.itself = kept


      def test_collector_is_on():
          assert gc.isenabled()
    `,
  });
  await editor.run("test_a.py");
  expect(await editor.tree()).toBe("✓ test_a.py\n  ✓ test_collector_is_on");
  expect(existsSync(project.path("finalised"))).toBe(true);
});

test("a missed coverage threshold is a notice for one test, and fails the suite", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, pythonOf("python-plugins"));
  project.write({
    "pytest.ini": "[pytest]\naddopts = --cov=. --cov-fail-under=100\n",
    "test_a.py": "def test_a(): pass\ndef unused():\n  return 1\n",
  });
  await editor.start(withPython(`python = "${pythonOf("python-plugins")}"`));
  await editor.run("test_a.py::test_a");
  expect(project.has(".coverage")).toBe(false);
  await editor.run("test_a.py::test_a", { extra_args: ["--cov=."] });
  expect(await editor.tree()).toBe("✓ test_a.py\n  ✓ test_a");
  expect(await editor.messages()).toContain("Only part of the suite ran. Coverage is 66.67%");
  await editor.run({ suite: true });
  expect((await editor.rows())[0]?.result?.status).toBe("failed");
});

test("a test's patches and a project's own node ids change no result", async ({ editor, project }) => {
  project.write({
    ...INI,
    "conftest.py": `
      import pytest

      @pytest.hookimpl(hookwrapper=True)
      def pytest_runtest_makereport(item):
          (yield).get_result().nodeid = "In plain words"

      def pytest_itemcollected(item):
          item.name = item.name.replace("test_shared", "behaviour::test_shared")
    `,
    "test_a.py": `
      import os

      def test_patches(monkeypatch):
          monkeypatch.setattr(os.path, "realpath", None)
          assert 1 == 2

      def test_shared(): pass
    `,
  });
  await editor.run("test_a.py");
  expect(await outcomes(editor)).toEqual(["✗ test_patches", "✓ behaviour::test_shared"]);
  expect((await editor.position("test_patches"))?.result?.errors).toMatchObject([{ line: 4 }]);
  await editor.run("test_a.py::behaviour::test_shared");
  expect(await editor.messages()).toBe("");
});

test("tests that share a node id keep their own results", async ({ editor, project, skip }) => {
  needs(skip, pythonOf("pytest8"));
  project.write({
    ...INI,
    "conftest.py": 'def pytest_itemcollected(item): item._nodeid = "It adds"\n',
    "test_a.py": "def test_a(): assert False\ndef test_b(): pass\n",
  });
  await editor.start(withPython(`python = "${pythonOf("pytest8")}"`));
  await editor.run("test_a.py");
  expect(await outcomes(editor)).toEqual(["✗ test_a", "✓ test_b"]);
});
