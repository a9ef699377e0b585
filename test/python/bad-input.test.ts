import { dedent, expect, needs, test, which } from "../support/index.ts";
import { bareVenv, INI, pythonOf, withPython } from "./support.ts";

const ONE_TEST = { ...INI, "test_a.py": "def test_a(): pass\n" };
const UNTOUCHED = "· test_a.py\n  · test_a";

test("a missing pytest names the interpreter, and gives no status", async ({ editor, project }) => {
  project.write(ONE_TEST);
  const python = bareVenv(project.path(".venv"));
  await editor.run("test_a.py");
  expect(await editor.messages()).toContain(
    `pytest is not installed for ${python}. Install it, or set builtin.python.python.`,
  );
  expect(await editor.tree()).toBe(UNTOUCHED);
  expect(await editor.finishedRuns()).toBe(1);
});

test("a missing interpreter is named", async ({ editor, project }) => {
  project.write(ONE_TEST);
  await editor.start(withPython('python = "nowhere/python"'));
  await editor.run("test_a.py");
  expect(await editor.messages()).toContain("The interpreter nowhere/python was not found");
  await editor.lua("probe.setup({ node = ... }); vim.env.PATH = '/nowhere'", which("node"));
  await editor.run("test_a.py");
  expect(await editor.messages()).toContain("No Python interpreter was found");
  expect(await editor.tree()).toBe(UNTOUCHED);
});

test("an argument that pytest refuses is shown, and gives no status", async ({ editor, project }) => {
  project.write(ONE_TEST);
  await editor.run("test_a.py", { extra_args: ["--no-such-flag"] });
  expect(await editor.messages()).toContain("unrecognized arguments: --no-such-flag");
  expect(await editor.tree()).toBe(UNTOUCHED);
});

test("one broken file hides no other, and fixing it clears the error", async ({ editor, project }) => {
  project.write({
    ...ONE_TEST,
    "test_import.py": "import os\nimport missing\ndef test_i(): pass\n",
    "test_skip.py": "import pytest\npytest.importorskip('missing')\ndef test_k(): pass\n",
    "test_syntax.py": "def test_s(): pass\nx = = 1\n",
  });
  await editor.run({ suite: true });
  expect(await editor.tree()).toBe(
    dedent(`
      ✓ test_a.py
        ✓ test_a
      ✗ test_import.py
        · test_i
      - test_skip.py
        · test_k
      ✗ test_syntax.py
        · test_s`),
  );
  expect(await editor.messages()).toContain(
    "test_import.py:2 and 1 more could not be run: ModuleNotFoundError: No module named 'missing'",
  );
  await editor.run("test_syntax.py::test_s");
  expect(await editor.messages()).toContain("test_syntax.py:2 could not be run: SyntaxError: invalid syntax");
  // Only an error that may hide tests is marked before a run.
  project.write({ "test_syntax.py": "def test_s(): pass\nx = (1\n" });
  await expect.poll(editor.problems).toEqual({ "test_syntax.py": expect.stringContaining("line 2") });

  project.write({ "test_syntax.py": "def test_s(): pass\n" });
  await editor.run("test_syntax.py::test_s");
  expect(await editor.tree()).toContain("✓ test_syntax.py\n  ✓ test_s");
  await editor.run("test_skip.py::test_k");
  expect(await editor.tree()).toContain("- test_skip.py\n  · test_k");
});

test("a broken conftest.py fails the file with pytest's message", async ({ editor, project }) => {
  project.write({ ...ONE_TEST, "conftest.py": "import missing\n" });
  await editor.run("test_a.py::test_a");
  expect(await editor.tree()).toBe("✗ test_a.py\n  · test_a");
  expect(await editor.messages()).toContain("No module named 'missing'");
});

test("a file with no tests, or no test file at all, says why", async ({ editor, project }) => {
  project.write({ ...INI, "test_empty.py": "x = 1\n", "util.py": "", "notes.org": "" });
  for (const file of ["test_empty.py", "util.py", "notes.org", "test_unsaved.py"]) {
    await editor.open(file);
    await editor.run();
  }
  expect((await editor.messages()).split("\n")).toEqual([
    expect.stringContaining("No test ran for test_empty.py"),
    expect.stringContaining("No tests in util.py: python read it and found none"),
    expect.stringContaining("no adapter handles this kind of file"),
    expect.stringContaining("test_unsaved.py is not on disk. Save it first."),
  ]);
  expect(await editor.tree()).toBe("· test_empty.py");
});

test.for([
  ["pyproject.toml", "[project]\nname = \n", "line 2"],
  ["pytest.ini", "[pytest]\npython_files\n", "line 2 is no setting"],
])(
  "a %s that cannot be parsed is reported",
  async ([name = "", text = "", cause = ""], { editor, project }) => {
    project.write({ "test_a.py": ONE_TEST["test_a.py"], [name]: text });
    await editor.discover();
    expect((await editor.problems())["test_a.py"]).toContain(cause);
    await editor.run("test_a.py");
    expect(await editor.messages()).toContain(`${name} cannot be parsed`);
    expect(await editor.tree()).toBe(UNTOUCHED);
  },
);

const MIXED = dedent(`
  import pytest
  class TestA:
      @pytest.mark.parametrize("n", [1, 2])
      def test_n(self, n): assert n == 1
`);
const MIXED_RESULTS = "✗ test_a.py\n  ✗ TestA\n    ✗ test_n\n      ✓ test_n[1]\n      ✗ test_n[2]";

test("a pytest that is too old is named, and its JUnit report is read", async ({ editor, project, skip }) => {
  needs(skip, pythonOf("pytest6"));
  project.write({ ...INI, "test_a.py": MIXED });
  await editor.start(withPython(`python = "${pythonOf("pytest6")}"`));
  await editor.run("test_a.py");
  expect(await editor.tree()).toBe(MIXED_RESULTS);
  await editor.run("test_a.py");
  expect(await editor.messages()).toMatch(
    /^[^\n]*pytest 6\.2\.5 is older than 7\.0[^\n]*JUnit report[^\n]*$/,
  );
});

test("so is one that has dropped something the reporter uses", async ({ editor, project }) => {
  project.write({ ...INI, "test_a.py": MIXED, "conftest.py": "import pytest\ndel pytest.File\n" });
  await editor.run("test_a.py");
  expect(await editor.tree()).toBe(MIXED_RESULTS);
  expect(await editor.messages()).toMatch(/The reporter does not work with pytest \d+\.\d+/);
});
