import { dedent, type Editor, expect, needs, test } from "../support/index.ts";
import { INI, outcomes, pythonOf, withPython } from "./support.ts";

async function runAt(editor: Editor, file: string, line: number): Promise<string[]> {
  await editor.host("clear");
  await editor.open(file, { line });
  await editor.run();
  return outcomes(editor);
}

const FAMILY = {
  "setup.py": "",
  "tests/__init__.py": "",
  "tests/shared/__init__.py": "from .contract import *\n",
  "tests/shared/contract.py": `
    class Contract:
        def test_lent(self): pass
        def test_dropped(self): pass
  `,
  "tests/test_a.py": `
    import unittest
    from . import shared as common

    class Neighbour(unittest.TestCase):
        def test_above(self): pass

    class Helper: pass

    class Sized:
        def test_size(self):
            self.assertEqual(self.size, 1)

        def test_other(self): pass

    class Big(Sized, unittest.TestCase):
        size = 2

    class Heir(common.Contract, unittest.TestCase):
        test_dropped = None
  `,
};

test("inherited tests are listed before a run, and follow their base's file", async ({ editor, project }) => {
  project.write(FAMILY);
  await editor.discover();
  expect(await editor.tree()).toBe(
    dedent(`
      · tests
        · test_a.py
          · Neighbour
            · test_above
          · Big
            · test_size
            · test_other
          · Heir
            · test_lent`),
  );
  expect((await editor.position("test_lent"))?.range).toBeUndefined();
  await editor.open("tests/shared/contract.py");
  await editor.command("%s/test_lent/test_renamed/ | write");
  await expect.poll(editor.tree).toMatch(/Heir\n +· test_renamed$/);
});

test.for(["pytest", "unittest"])(
  "with %s, the cursor in a mixin runs its subclasses' tests",
  async (runner, { editor, project }) => {
    project.write(FAMILY);
    await editor.start(withPython(`runner = "${runner}"`));
    expect(await runAt(editor, "tests/shared/contract.py", 2)).toEqual(["✓ Heir/test_lent"]);
    expect(await runAt(editor, "tests/test_a.py", 11)).toEqual(["✗ Big/test_size"]);
    expect(await runAt(editor, "tests/test_a.py", 9)).toEqual(["✗ Big/test_size", "✓ Big/test_other"]);
    expect(await runAt(editor, "tests/test_a.py", 19)).toEqual(["✓ Heir/test_lent"]);
    expect(await runAt(editor, "tests/test_a.py", 7)).toEqual(["✓ Neighbour/test_above"]);
    expect(await editor.messages()).toBe("");
  },
);

test("an ordinary module gets no row when it is opened", async ({ editor, project }) => {
  project.write({
    ...INI,
    "rules.py": "from lib import Base\nclass Checker(Base): pass\nsetattr(Base, 'a', 1)\n",
  });
  await editor.run("rules.py");
  expect(await editor.messages()).toContain("No tests in rules.py");
});

const EXPANDED = `
  import unittest
  from parameterized import parameterized, parameterized_class

  class Sizes(unittest.TestCase):
      @parameterized.expand([(1,), (2,)])
      def test_size(self, size):
          self.assertEqual(size, 1)

      def test_size_9(self): pass
      test_alias = test_size_9

  @parameterized_class([{"n": 1}])
  class Shapes(unittest.TestCase):
      def test_n(self): pass
`;

test.for(["pytest", "unittest"])(
  "with %s, the cursor runs what a decorator makes",
  async (runner, { editor, project, skip }) => {
    needs(skip, pythonOf("python-plugins"));
    project.write({ "setup.py": "", "test_a.py": EXPANDED });
    await editor.start(withPython(`runner = "${runner}", python = "${pythonOf("python-plugins")}"`));
    expect(await runAt(editor, "test_a.py", 7)).toEqual([
      "✓ Sizes/test_size/test_size_0",
      "✗ Sizes/test_size/test_size_1",
    ]);
    await editor.run("test_a.py::Sizes::test_size_0");
    expect(await editor.output("test_size_0")).toMatch(/1 passed|Ran 1 test/);
    expect(await runAt(editor, "test_a.py", 10)).toEqual(["✓ Sizes/test_alias"]);
    expect(await runAt(editor, "test_a.py", 14)).toEqual(["✓ Shapes/Shapes_0/test_n"]);
  },
);

test("tests in describe blocks keep their own results, and run by line", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, pythonOf("python-plugins"));
  project.write({
    ...INI,
    "test_a.py": `
      def describe_add():
          def it_works(): assert False
          def it_carries(): pass

      def describe_sub():
          def it_works(): pass
    `,
  });
  await editor.start(withPython(`python = "${pythonOf("python-plugins")}"`));
  expect(await runAt(editor, "test_a.py", 3)).toEqual(["✓ describe_add/it_carries"]);
  await editor.run("test_a.py");
  expect((await outcomes(editor)).filter((one) => one.endsWith("it_works"))).toEqual([
    "✗ describe_add/it_works",
    "✓ describe_sub/it_works",
  ]);
});

test("the cursor in a factory, or in a TestCase with no test written, runs no neighbour", async ({
  editor,
  project,
}) => {
  project.write({
    ...INI,
    "test_a.py": `
      import unittest

      def test_above(): pass

      def make(n):
          def check(): assert n == 1
          return check

      test_made = make(2)

      class Single(unittest.TestCase):
          def runTest(self): pass
    `,
  });
  expect(await runAt(editor, "test_a.py", 6)).toEqual(["✗ test_made"]);
  expect(await runAt(editor, "test_a.py", 12)).toEqual(["✓ Single/runTest"]);
  expect(await editor.messages()).toBe("");
});
