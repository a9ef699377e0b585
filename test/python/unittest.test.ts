import { dedent, expect, needs, test } from "../support/index.ts";
import { bareVenv, pythonOf, withPython } from "./support.ts";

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

test.for([[[]], [["--parallel", "2"]]])(
  "Django runs through manage.py with a test database %j",
  async ([extra_args], { editor, project, skip }) => {
    needs(skip, pythonOf("python-extras"));
    project.write({
      "manage.py": `
      import os, sys
      os.environ.setdefault("DJANGO_SETTINGS_MODULE", "settings")
      from django.core.management import execute_from_command_line
      execute_from_command_line(sys.argv)
    `,
      "settings.py": `
      SECRET_KEY = "x"
      INSTALLED_APPS = ["django.contrib.contenttypes", "django.contrib.auth"]
      DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}}
    `,
      "shop/__init__.py": "",
      "shop/tests.py": `
      from django.contrib.auth.models import User
      from django.test import TestCase

      class Users(TestCase):
          def test_saves(self):
              User.objects.create(username="a")
              self.assertEqual(User.objects.count(), 1)

      class Others(TestCase):
          def test_skips(self):
              self.skipTest("later")
    `,
    });
    await editor.start(withPython(`python = "${pythonOf("python-extras")}"`));
    await editor.run("shop", { extra_args });
    expect(await editor.tree()).toBe(
      dedent(`
      ✓ shop
        ✓ tests.py
          ✓ Users
            ✓ test_saves
          - Others
            - test_skips`),
    );
  },
);
