import { staleTests } from "../changes/support.ts";
import { dedent, expect, needs, test } from "../support/index.ts";
import { INI, outcomes, pythonOf, withPython } from "./support.ts";

const PARAMETRIZED = {
  "pytest.ini": "[pytest]\n",
  "test_a.py": `
    import pytest


    def test_before():
        pass


    @pytest.mark.parametrize("n", [1, 2])
    def test_odd_one(n):
        assert n != 1
  `,
};

test("the cursor selects the function, not its last case", async ({ editor, project }) => {
  project.write(PARAMETRIZED);
  const expected = dedent(`
    ✗ test_a.py
      · test_before
      ✗ test_odd_one
        ✗ test_odd_one[1]
        ✓ test_odd_one[2]`);
  for (const line of [10, 10, 8]) {
    await editor.open("test_a.py", { line });
    await editor.run();
    expect(await editor.tree()).toBe(expected);
    expect(await editor.lua("return (require('neotest').run.get_last_run())")).toBe(
      project.path("test_a.py::test_odd_one"),
    );
  }
  expect((await editor.position("test_odd_one[1]"))?.result?.errors).toMatchObject([
    { message: "assert 1 != 1", line: 9 },
  ]);
  expect(await editor.messages()).toBe("");
});

const EVERY_OUTCOME = `
  import pytest


  @pytest.fixture
  def before():
      raise RuntimeError("set-up")


  @pytest.fixture
  def after():
      yield
      raise RuntimeError("clean-up")


  def helper(words):
      assert words == ["a", "c"]


  class Contract:
      def test_inherited(self):
          print("own words")


  class TestOuter(Contract):
      class TestInner:
          def test_fails(self):
              helper(["a", "b"])


  def test_before(before): pass
  def test_after(after): pass
  @pytest.mark.xfail
  def test_xfail(): assert False
  @pytest.mark.xfail(strict=True)
  def test_strict(): pass
  @pytest.mark.parametrize("word", ["a::b", "x[0]"])
  def test_word(word): assert word != "x[0]"
`;

test.for([
  ["pytest7", ""],
  ["pytest8", ""],
  ["pytest", ""],
  ["python-extras", '"-n", "2"'],
])("%s %s reports every kind of outcome", async ([tool = "", args], { editor, project, skip }) => {
  needs(skip, pythonOf(tool));
  project.write({ ...INI, "test_a.py": EVERY_OUTCOME });
  await editor.start(withPython(`python = "${pythonOf(tool)}", args = { ${args} }`));
  await editor.run("test_a.py");
  expect(await editor.tree()).toBe(
    dedent(`
      ✗ test_a.py
        ✗ TestOuter
          ✗ TestInner
            ✗ test_fails
          ✓ test_inherited
        ✗ test_before
        ✗ test_after
        - test_xfail
        ✗ test_strict
        ✗ test_word
          ✓ test_word[a::b]
          ✗ test_word[x[0]]`),
  );
  const file = project.path("test_a.py");
  expect((await editor.position("test_fails"))?.result).toMatchObject({
    duration_ms: expect.any(Number),
    errors: [
      {
        line: 15,
        expected: "['a', 'c']",
        actual: "['a', 'b']",
        frames: [
          { path: file, line: 15, name: "helper" },
          { path: file, line: 26, name: "test_fails" },
        ],
      },
    ],
  });
  expect((await editor.position("test_after"))?.result).toMatchObject({
    errored: true,
    errors: [{ line: 11 }],
  });
  expect((await editor.position("test_inherited"))?.range).toBeUndefined();
  expect(await editor.output("test_inherited")).toContain("own words");
  expect(await editor.output("test_fails")).not.toContain("own words");

  await editor.host("clear");
  await editor.run(`${file}::test_word[a::b]`);
  const withResults = (await editor.rows()).filter((row) => row.result).map((row) => row.name);
  expect(withResults).toEqual(["test_word[a::b]"]);
});

test("a passing case run alone leaves its parent failed, and a full run drops cases that are gone", async ({
  editor,
  project,
}) => {
  project.write(PARAMETRIZED);
  await editor.run("test_a.py");
  await editor.run("test_a.py::test_odd_one[2]");
  expect((await editor.position("test_odd_one"))?.result?.status).toBe("failed");

  project.write({ "test_a.py": project.read("test_a.py").replace("[1, 2]", "[2, 30]") });
  await editor.run("test_a.py::test_odd_one");
  expect(await editor.tree()).toBe(
    dedent(`
      ✓ test_a.py
        ✓ test_before
        ✓ test_odd_one
          ✓ test_odd_one[2]
          ✓ test_odd_one[30]`),
  );
  expect((await editor.position("test_before"))?.result?.stale).toBe(true);
  expect((await editor.position("test_odd_one"))?.result?.stale).toBeUndefined();
});

test("tests that a filter or an early stop left out get no new result, and keep an old one as stale", async ({
  editor,
  project,
}) => {
  project.write({ ...INI, "test_a.py": "def test_a(): pass\ndef test_b(): assert 0\ndef test_c(): pass\n" });
  await editor.run("test_a.py", { extra_args: ["-x"] });
  expect(await editor.tree()).toBe("✗ test_a.py\n  ✓ test_a\n  ✗ test_b\n  · test_c");
  await editor.run("test_a.py", { extra_args: ["-k", "test_c"] });
  const all = "✗ test_a.py\n  ✓ test_a\n  ✗ test_b\n  ✓ test_c";
  expect(await editor.tree()).toBe(all);
  expect(await staleTests(editor)).toEqual(["test_a", "test_b"]);
  await editor.run("test_a.py", { extra_args: ["-k", "nothing"] });
  expect(await editor.tree()).toBe(all);
  expect(await staleTests(editor)).toEqual(["test_a", "test_b", "test_c"]);
  expect(await editor.messages()).toContain("No test ran for test_a.py");
});

test("of two definitions with one name, the one that Python keeps gets the result", async ({
  editor,
  project,
}) => {
  project.write({
    ...INI,
    "test_a.py":
      "if True:\n  def test_a(): pass\nelse:\n  def test_a(): pass\ndef test_b(): pass\ndef test_b(): assert 0\n",
  });
  await editor.run("test_a.py");
  expect(await editor.tree()).toBe("✗ test_a.py\n  ✓ test_a\n  · test_a\n  · test_b\n  ✗ test_b");
});

test("paths that look like pytest's or the shell's syntax stay paths", async ({ editor, project }) => {
  const source = "def test_a(): pass\ndef test_ab(): pass\n";
  project.write({
    ...INI,
    "[id]/test_x.py": source,
    "-k $(x) 'é'/test_y.py": source,
    "test_z.py": "raise SystemExit",
  });
  await editor.discover();
  await editor.run("[id]/test_x.py::test_a");
  await editor.run("-k $(x) 'é'/test_y.py::test_a");
  const ran = (await editor.rows()).filter((row) => row.result).map((row) => row.names.slice(1).join("/"));
  expect(ran).toEqual(["-k $(x) 'é'/test_y.py/test_a", "[id]/test_x.py/test_a"]);
});

test("doctests in modules and text files are positions that run alone", async ({ editor, project }) => {
  project.write({
    "pytest.ini": "[pytest]\naddopts = --doctest-modules\n",
    "pkg/__init__.py": "",
    "pkg/plain.py": "x = 1\n",
    "pkg/sums.py": `
      def good():
          """
          >>> 1 + 1
          2
          """


      class Box:
          def bad(self):
              """
              >>> 1 + 1
              3
              """
    `,
    "test_guide.txt": ">>> 2 * 2\n4\n",
  });
  await editor.open("pkg/sums.py", { line: 11 });
  await editor.run();
  expect((await editor.position("pkg.sums.Box.bad"))?.result?.errors).toMatchObject([
    { line: 10, expected: "3", actual: "2" },
  ]);
  expect((await editor.position("pkg.sums.good"))?.result).toBeUndefined();
  await editor.run({ suite: true });
  expect(await editor.tree()).toBe(
    dedent(`
      ✗ pkg
        ✗ sums.py
          ✓ pkg.sums.good
          ✗ pkg.sums.Box.bad
      ✓ test_guide.txt
        ✓ test_guide.txt`),
  );
});

test("subtests, reruns and a crashed xdist worker", async ({ editor, project, skip }) => {
  needs(skip, pythonOf("python-extras"));
  project.write({
    ...INI,
    "test_a.py": `
      import os, pytest

      def test_sub(subtests):
          for n in (1, 2):
              with subtests.test(n=n):
                  assert n == 1

      @pytest.mark.flaky(reruns=1)
      def test_flaky():
          first = not os.path.exists("tried")
          open("tried", "w").close()
          assert not first

      @pytest.mark.flaky(reruns=1)
      def test_hopeless():
          assert False

      def test_crash():
          os._exit(3)
    `,
  });
  await editor.start(withPython(`python = "${pythonOf("python-extras")}"`));
  await editor.run("test_a.py", { extra_args: ["-n", "1"] });
  expect(await editor.tree()).toBe(
    dedent(`
      ✗ test_a.py
        ✗ test_sub
          ✓ (n=1)
          ✗ (n=2)
        ✓ test_flaky
        ✗ test_hopeless
        ✗ test_crash`),
  );
  expect((await editor.position("test_crash"))?.result?.errors?.[0]?.message).toContain("crashed");
  expect((await editor.position("test_flaky"))?.result).toMatchObject({ flaky: true });
  expect(await editor.messages()).toBe("");
});

test("a folder's run stays out of a project nested in it", async ({ editor, project }) => {
  const source = "def test_a(): pass\n";
  project.write({ ...INI, "test_outer.py": source, "inner/pytest.ini": "", "inner/test_inner.py": source });
  await editor.run({ suite: true });
  expect(await editor.tree()).toBe("✓ test_outer.py\n  ✓ test_a\n✓ test_inner.py\n  ✓ test_a");
});

test("errors point at the assertion in a group, and at the test that lacks a fixture", async ({
  editor,
  project,
}) => {
  project.write({
    ...INI,
    "test_a.py": `
      import pytest

      def test_group():
          try:
              assert 1 == 2
          except AssertionError as error:
              raise ExceptionGroup("several", [error, OSError("disk")])

      @pytest.mark.filterwarnings("error")
      def test_lacks(nothing): pass
    `,
  });
  await editor.run("test_a.py");
  expect((await editor.position("test_group"))?.result?.errors).toMatchObject([
    { line: 4, message: "assert 1 == 2" },
    { line: 6, message: "OSError: disk" },
  ]);
  expect((await editor.position("test_lacks"))?.result?.errors).toMatchObject([
    { line: 9, message: expect.stringContaining("fixture 'nothing' not found") },
  ]);
});

test("a workspace's member runs from the config's folder, in its import mode, and any file runs by name", async ({
  editor,
  project,
}) => {
  project.write({
    "pytest.ini": "[pytest]\naddopts = --doctest-modules --import-mode=importlib\n",
    "member/pyproject.toml": "",
    "member/src/size.py": 'def one():\n    """\n    >>> one()\n    1\n    """\n    return 1\n',
    "member/checks.py": "def test_top(): open('pytest.ini').close()\n",
  });
  await editor.open("member/src/size.py", { line: 3 });
  await editor.run();
  await editor.run("member/checks.py");
  expect(await outcomes(editor)).toEqual(["✓ test_top", "✓ size.one"]);
});

test("with nothing configured, a folder's run takes in unittest's tests.py", async ({ editor, project }) => {
  const source = "import unittest\nclass A(unittest.TestCase):\n  def test_a(self): pass\n";
  project.write({ "setup.py": "", "pkg/tests.py": source, "pkg/test_b.py": "def test_b(): pass\n" });
  await editor.run("pkg");
  expect(await outcomes(editor)).toEqual(["✓ test_b", "✓ A/test_a"]);
});
