import { existsSync } from "node:fs";
import { dedent, expect, needs, test } from "../support/index.ts";
import { HOLD, held } from "../support/latch.ts";
import { outcomes, pythonOf, withPython } from "./support.ts";

const PYTHON = pythonOf("python-plugins");

const site = (settings = "") => ({
  "manage.py": `
    import os, sys
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "settings")
    from django.core.management import execute_from_command_line
    execute_from_command_line(sys.argv)
  `,
  "settings.py": `
    SECRET_KEY = "x"
    INSTALLED_APPS = ["apps.shop"]
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}}
    ${settings}
  `,
  "apps/shop/__init__.py": "",
  "apps/shop/models.py":
    "from django.db import models\nclass Item(models.Model):\n  id = models.AutoField(primary_key=True)\n",
  "apps/shop/scripts/test_mail.py": 'open("sent", "w").close()\n',
  "apps/shop/tests.py": `
    from django.test import TestCase
    from .models import Item

    class Items(TestCase):
        def test_saves(self):
            Item.objects.create()
            self.assertEqual(Item.objects.count(), 1)

    class Others(TestCase):
        def test_skips(self):
            self.skipTest("later")
  `,
});

test.for([
  ["its own runner", "", []],
  ["--parallel", "", ["--parallel", "2"]],
  ["a TEST_RUNNER with its own result", 'TEST_RUNNER = "xmlrunner.extra.djangotestrunner.XMLTestRunner"', []],
] as const)(
  "Django finds and names an app's tests, with %s",
  async ([, settings, extra_args], { editor, project, skip }) => {
    needs(skip, PYTHON);
    project.write(site(settings));
    await editor.start(withPython(`python = "${PYTHON}"`));
    await editor.run("apps", { extra_args: [...extra_args] });
    expect(await outcomes(editor)).toEqual(["✓ Items/test_saves", "- Others/test_skips"]);
    expect(existsSync(project.path("sent"))).toBe(false);
    expect(await editor.messages()).toBe("");
  },
);

test("a TEST_RUNNER that has only run_tests reports too", async ({ editor, project, skip }) => {
  needs(skip, PYTHON);
  project.write({
    ...site('TEST_RUNNER = "runner.Plain"'),
    "runner.py": dedent(`
      import unittest

      class Plain:
          def __init__(self, **options): pass

          def run_tests(self, labels):
              return len(unittest.TextTestRunner().run(unittest.TestLoader().loadTestsFromNames(labels)).failures)
    `),
    "test_plain.py":
      "import unittest\nclass A(unittest.TestCase):\n  def test_a(self): self.fail()\n  def test_b(self): pass\n",
  });
  await editor.start(withPython(`python = "${PYTHON}"`));
  await editor.run("test_plain.py::A::test_a");
  expect(await outcomes(editor)).toEqual(["✗ A/test_a"]);
});

test("the question about a leftover database is announced, and never answered", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, PYTHON);
  project.write({
    ...site('DATABASES["default"]["TEST"] = {"NAME": "left.sqlite3"}'),
    "left.sqlite3": "kept",
    Makefile: "test:\n\tpython manage.py test --noinput\n",
  });
  await editor.start(withPython(`python = "${PYTHON}"`));
  await editor.open("apps/shop/tests.py", { line: 5 });
  await editor.command("Neotest run");
  await expect.poll(editor.messages).toMatch(/waits at the prompt "Type 'yes'.*:Neotest attach/);
  await editor.command("Neotest stop");
  await expect.poll(editor.finishedRuns).toBe(1);
  expect(project.read("left.sqlite3")).toBe("kept");
  expect(await outcomes(editor)).toEqual([]);
});

test("a reusable app's runtests.py makes the settings, and runs each test once", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, PYTHON);
  const source = (name: string) => `
    from django.conf import settings
    from django.test import SimpleTestCase

    class ${name}(SimpleTestCase):
        def test_set(self):
            with open("ran", "a") as file: file.write(settings.MARK + " ${name}\\n")
        def test_a(self): self.fail()
        def test_b(self): self.fail()
  `;
  project.write({
    "setup.py": "",
    "runtests.py": `
      import sys, django
      from django.conf import settings
      from django.test.runner import DiscoverRunner

      settings.configure(MARK="own")
      django.setup()
      sys.exit(sum(DiscoverRunner().run_tests([label]) for label in ["tests.test_one", "tests.test_two"]))
    `,
    "tests/__init__.py": "",
    "tests/test_one.py": source("One"),
    "tests/test_two.py": source("Two"),
  });
  await editor.start(withPython(`python = "${PYTHON}"`));
  await editor.run("tests/test_two.py::Two::test_set");
  expect(await outcomes(editor)).toEqual(["✓ Two/test_set"]);
  await editor.run("tests");
  expect(project.read("ran")).toBe("own Two\nown One\nown Two\n");
  expect(await outcomes(editor)).toHaveLength(6);
  expect(await editor.messages()).toBe("");
});

test("a watch that restarts a run lets Django drop its test database", async ({ editor, project, skip }) => {
  needs(skip, PYTHON);
  project.write({
    ...site('DATABASES["default"]["TEST"] = {"NAME": "test.db"}'),
    "apps/shop/tests.py": `${HOLD}from django.test import TestCase
class Items(TestCase):
    def test_loop(self): hold("loop")
`,
  });
  await editor.start(withPython(`python = "${PYTHON}"`));
  await editor.open("apps/shop/tests.py");
  await editor.command("Neotest watch file");
  await held(project, "loop");
  expect(project.has("test.db")).toBe(true);
  await editor.command(`$s/hold("loop")/pass/ | write`);
  // With the database left behind, the next run would wait at Django's prompt.
  await expect.poll(editor.tree).toContain("✓ test_loop");
  await expect.poll(() => project.has("test.db")).toBe(false);
});
