import { existsSync } from "node:fs";
import { dedent, expect, test } from "../support/index.ts";
import { bareVenv, outcomes, withPython } from "./support.ts";

const CASES = `
  import unittest


  class Sums(unittest.TestCase):
      def test_passes(self):
          print("own words")

      def test_fails(self):
          self.assertEqual(1 + 1, 3)

      def test_sub(self):
          for n in (1, 2):
              with self.subTest(n=n):
                  self.assertLess(n, 2)

      @unittest.skip("later")
      def test_skips(self): pass

      @unittest.expectedFailure
      def test_surprise(self): pass


  class Unready(unittest.TestCase):
      @classmethod
      def setUpClass(cls): raise OSError("no database")

      def test_never(self): pass
`;

test("unittest reports tests, subtests, fixtures and broken modules", async ({ editor, project }) => {
  project.write({
    "setup.py": "",
    "src/pkg/__init__.py": "",
    "src/pkg/tests.py": CASES,
    "test_broken.py": "\nx = 1\ndef (",
  });
  await editor.start(withPython('runner = "unittest"'));
  await editor.run({ suite: true });
  expect(await editor.tree()).toBe(
    dedent(`
      ✗ src
        ✗ pkg
          ✗ tests.py
            ✗ Sums
              ✓ test_passes
              ✗ test_fails
              ✗ test_sub
                ✓ (n=1)
                ✗ (n=2)
              - test_skips
              ✗ test_surprise
            ✗ Unready
              · test_never
      ✗ test_broken.py`),
  );
  expect((await editor.position("test_fails"))?.result?.errors).toMatchObject([
    { line: 8, actual: "2", expected: "3" },
  ]);
  expect((await editor.position("(n=2)"))?.result?.errors).toMatchObject([{ line: 13 }]);
  expect((await editor.position("Unready"))?.result).toMatchObject({ errored: true, errors: [{ line: 24 }] });
  expect((await editor.position("test_broken.py"))?.result?.errors).toMatchObject([{ line: 1 }]);
  expect(await editor.output("test_passes")).toBe("own words\n");

  await editor.host("clear");
  await editor.run("src/pkg/tests.py::Sums::test_sub::(n=1)");
  const ran = (await editor.rows()).filter((row) => row.type === "test" && row.result).map((row) => row.name);
  expect(ran).toEqual(["test_sub", "(n=1)", "(n=2)"]);
});

test("with nothing configured and no pytest, unittest runs TestCase classes", async ({ editor, project }) => {
  project.write({ "tests/test_a.py": CASES });
  bareVenv(project.path(".venv"));
  await editor.open("tests/test_a.py", { line: 5 });
  await editor.run();
  expect((await editor.position("test_passes"))?.result?.status).toBe("passed");
  expect(await editor.output("test_passes")).toContain("Ran 1 test");
});

test("load_tests prepares for a single test, and a doctest reruns without its function being called", async ({
  editor,
  project,
}) => {
  project.write({
    "setup.py": "",
    "tests/__init__.py": `
      import os, unittest

      class Prepared(unittest.TestSuite):
          def run(self, result):
              os.environ["READY"] = "yes"
              return super().run(result)

      def load_tests(loader, tests, pattern):
          return Prepared(loader.discover(os.path.dirname(__file__), pattern))
    `,
    "tests/test_a.py": `
      import doctest, io, os, sys, unittest

      def wipe():
          """
          >>> 1
          2
          """
          open("wiped", "w").close()

      class Ready(unittest.TestCase):
          def test_ready(self):
              self.assertEqual(os.environ["READY"], "yes")
              self.assertIs(type(sys.stdout), io.TextIOWrapper)

          def test_twice(self):
              self.addCleanup(self.fail)
              self.fail()

      def load_tests(loader, tests, pattern):
          tests.addTests(doctest.DocTestSuite())
          return tests
    `,
  });
  await editor.run("tests/test_a.py::Ready::test_ready");
  expect(await outcomes(editor)).toEqual(["✓ Ready/test_ready"]);
  await editor.run({ suite: true });
  expect(await outcomes(editor)).toEqual(["✓ Ready/test_ready", "✗ Ready/test_twice", "✗ tests.test_a.wipe"]);
  await editor.host("clear");
  await editor.run("tests/test_a.py");
  await editor.run("tests/test_a.py::tests.test_a.wipe");
  expect(await editor.output("tests.test_a.wipe")).toContain("Ran 1 test");
  expect(existsSync(project.path("wiped"))).toBe(false);
  expect(await editor.messages()).toBe("");
});

test("folders that are no packages are discovered one by one, and helpers and scripts stay out", async ({
  editor,
  project,
}) => {
  const source = (name: string) =>
    `import unittest\ndef test_data(): raise OSError\nclass ${name}(unittest.TestCase):\n  def test_a(self): pass\n`;
  project.write({
    "setup.py": "",
    "test/test_same.py": source("Top"),
    "test/unit/test_same.py": source("Unit"),
    "tests/wide/test_relative.py": `from . import helper\n${source("Wide")}`,
    "tests/wide/helper.py": "",
    "scripts/test_mail.py": 'open("sent", "w").close()\n',
  });
  bareVenv(project.path(".venv"));
  await editor.run({ suite: true });
  expect(await outcomes(editor)).toEqual(["✓ Top/test_a", "✓ Unit/test_a", "✓ Wide/test_a"]);
  expect(existsSync(project.path("sent"))).toBe(false);
  expect(await editor.messages()).toBe("");
});

test.for([
  [
    "tox.ini",
    "[testenv]\nsetenv =\n  MODE = on\ncommands =\n  python -m unittest discover -s checks -p 'check_*.py' {posargs}\n",
  ],
  ["Makefile", "test: build\n\t@MODE=on $(PYTHON) -m unittest discover checks --pattern=check_*.py\n"],
])(
  "the test command in %s gives the runner, its flags and variables",
  async ([name = "", text = ""], { editor, project }) => {
    project.write({
      "setup.py": "",
      [name]: text,
      "checks/check_a.py":
        "import os, unittest\nclass A(unittest.TestCase):\n  def test_a(self): os.environ['MODE']\n",
    });
    await editor.run({ suite: true });
    expect(await outcomes(editor)).toEqual(["✓ A/test_a"]);
  },
);

test("a suite of *_test.py files runs with that pattern", async ({ editor, project }) => {
  project.write({ "a_test.py": "import unittest\nclass A(unittest.TestCase):\n  def test_a(self): pass\n" });
  await editor.start(withPython('runner = "unittest"'));
  await editor.run({ suite: true });
  expect(await outcomes(editor)).toEqual(["✓ A/test_a"]);
});

test("mocked streams, testtools' way of reporting and objects in subtests are no trouble", async ({
  editor,
  project,
}) => {
  project.write({
    "test_a.py": `
      import sys, traceback, unittest
      from unittest import mock

      class Detailed(unittest.TestCase):
          def test_fails(self): self.assertEqual(1, 2)

          def run(self, result):
              result.startTest(self)
              try: self.test_fails()
              except AssertionError: text = traceback.format_exc()
              try: result.addFailure(self, details={})
              except TypeError: result.addFailure(self, (Exception, Exception(text), None))
              result.stopTest(self)

      class Mocked(unittest.TestCase):
          @classmethod
          def setUpClass(cls): cls.enterClassContext(mock.patch("sys.stdout"))

          def test_prints(self):
              with self.subTest(given=object()):
                  sys.stdout.write("a")
                  sys.stdout.write.assert_called_with("a")
    `,
  });
  await editor.start(withPython('runner = "unittest"'));
  await editor.run("test_a.py");
  expect(await outcomes(editor)).toEqual([
    "✗ Detailed/test_fails",
    "✓ Mocked/test_prints/(given=<object object>)",
  ]);
  expect((await editor.position("test_fails"))?.result?.errors).toMatchObject([
    { message: "AssertionError: 1 != 2", line: 4 },
  ]);
  expect(await editor.messages()).toBe("");
});

test("discovery runs no test of a project nested in this one", async ({ editor, project }) => {
  const source = (body: string) =>
    `import unittest\nclass A(unittest.TestCase):\n  def test_a(self): ${body}\n`;
  project.write({
    "setup.py": "",
    "test_a.py": source("pass"),
    "demo/__init__.py": "",
    "demo/setup.cfg": "",
    "demo/test_b.py": source('open("ran", "w").close()'),
  });
  await editor.start(withPython('runner = "unittest"'));
  await editor.discover();
  await editor.run({ suite: true, adapter: `python:${project.path("")}` });
  expect(await outcomes(editor)).toEqual(["✓ A/test_a"]);
  expect(existsSync(project.path("ran"))).toBe(false);
});
