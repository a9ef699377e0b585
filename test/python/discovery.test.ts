import { dedent, expect, test } from "../support/index.ts";
import { INI, withPython } from "./support.ts";

const TOML = `python_files = ["check_*.py"]\npython_classes = ["*Suite"]\npython_functions = ["it_"]\ntestpaths = ["checks"]\n`;
const INI_STYLE =
  "python_files =\n  check_*.py\n  ; a comment\npython_classes: *Suite\npython_functions = it_\ntestpaths = checks\n";

test.for([
  ["pytest.ini", `[pytest]\n${INI_STYLE}`.replaceAll("\n", "\r\n")],
  ["tox.ini", `[tox]\npython_files = no\n[pytest]\n${INI_STYLE}`],
  ["setup.cfg", `[tool:pytest]\n${INI_STYLE}`],
  ["pyproject.toml", `[tool.pytest.ini_options]\n${TOML}`],
  ["pytest.toml", `[pytest]\n${TOML}`],
])(
  "discovery agrees with pytest on the patterns in %s",
  async ([name = "", text = ""], { editor, project }) => {
    const source =
      "class OneSuite:\n  def it_works(self): pass\n  def test_no(self): pass\nclass TestNo:\n  def it_no(self): pass\n";
    project.write({
      [name]: text,
      "checks/check_a.py": source,
      "checks/test_b.py": source,
      "other/check_c.py": source,
    });
    const drawn = "· checks\n  · check_a.py\n    · OneSuite\n      · it_works";
    await editor.discover();
    expect(await editor.tree()).toBe(drawn);
    await editor.run({ suite: true });
    expect(await editor.tree()).toBe(drawn.replaceAll("·", "✓"));
  },
);

test("only what pytest would collect is listed", async ({ editor, project }) => {
  project.write({
    ...INI,
    "test_a.py": `
      import unittest, pytest

      @pytest.fixture
      def test_data(): pass

      def test_outer():
          def test_inner(): pass

      class TestWithInit:
          def __init__(self): pass
          def test_no(self): pass

      class Helper:
          def test_no(self): pass

      class Sums(unittest.TestCase):
          def test_case(self): pass

      class More(Sums): pass

      if True:
          async def test_async(): pass
    `,
  });
  await editor.discover();
  expect(await editor.tree()).toBe(
    dedent(`
      · test_a.py
        · test_outer
        · Sums
          · test_case
        · More
          · test_case
        · test_async`),
  );
});

const COLLECTED = {
  ...INI,
  "conftest.py": `
    import pytest
    with open("imports", "a") as log: log.write("x")

    @pytest.fixture(params=["p"])
    def word(request): return request.param
  `,
  "test_fixture.py": "def test_f(word): pass\n",
  "test_marked.py": "import pytest\n@pytest.mark.parametrize('n', [1])\ndef test_m(n): pass\n",
  "test_broken.py": "import missing # parametrize\ndef test_b(): pass\n",
};
const casesIn = (tree: string) => tree.match(/. \w+\[.*/g) ?? [];

test.for([
  ["marked", ["· test_m[1]"]],
  ["always", ["· test_f[p]", "· test_m[1]"]],
] as const)("instances = %s collects ahead in one process", async ([mode, cases], { editor, project }) => {
  project.write(COLLECTED);
  await editor.start(withPython(`instances = "${mode}"`));
  await editor.discover();
  await expect.poll(async () => casesIn(await editor.tree())).toEqual(cases);
  expect(project.read("imports")).toBe("x");
  expect(await editor.tree()).toContain("· test_broken.py\n  · test_b");
  expect(await editor.messages()).toBe("");

  project.write({ "test_marked.py": project.read("test_marked.py").replace("[1]", "[22]") });
  await expect
    .poll(async () => casesIn(await editor.tree()))
    .toEqual(cases.map((name) => name.replace("1", "22")));
});

test("by default, opening a project runs none of its code", async ({ editor, project }) => {
  project.write(COLLECTED);
  await editor.discover();
  await editor.run("test_marked.py");
  expect(project.read("imports")).toBe("x");
  expect(casesIn(await editor.tree())).toEqual(["✓ test_m[1]"]);
});

const SOURCE = 'x = "é"; y = 1\nclass TestÉté:\n\tdef test_größe(self): assert "é" == "é"\n';

test("a file gives the same positions however it is saved, with byte columns", async ({
  editor,
  project,
}) => {
  project.write({
    ...INI,
    "test_plain.py": SOURCE,
    "test_bom.py": `\uFEFF${SOURCE}`,
    "test_crlf.py": SOURCE.replaceAll("\n", "\r\n"),
    "test_latin.py": Buffer.from(SOURCE.replace("\n", " # coding: latin-1\n"), "latin1"),
    "test_cp1252.py": Buffer.from(SOURCE, "latin1"),
    "test_utf16.py": Buffer.from(`\uFEFF${SOURCE}`, "utf16le"),
  });
  await editor.discover();
  const tests = (await editor.rows()).filter((row) => row.type === "test");
  const end = Buffer.byteLength('\tdef test_größe(self): assert "é" == "é"');
  expect(tests.map((row) => [...row.names.slice(2), row.range])).toEqual(
    Array(6).fill(["TestÉté", "test_größe", [2, 1, 2, end]]),
  );
});

test("a package's own manage.py or setup.py does not make the package a root", async ({
  editor,
  project,
}) => {
  project.write({
    "pyproject.toml": "",
    "shop/__init__.py": "",
    "shop/manage.py": "from flask.cli import FlaskGroup\n",
    "shop/plugins/__init__.py": "",
    "shop/plugins/setup.py": "def set_up_plugins(): pass\n",
    "shop/plugins/test_a.py": 'import os\ndef test_a(): assert os.path.exists("pyproject.toml")\n',
    "site/__init__.py": "",
    "site/manage.py": "from django.core.management import execute_from_command_line\n",
    "site/test_b.py": "import unittest\nclass B(unittest.TestCase):\n  def test_b(self): pass\n",
  });
  await editor.run("shop/plugins/test_a.py");
  expect((await editor.position("test_a.py", "test_a"))?.result?.status).toBe("passed");
  await expect
    .poll(async () => (await editor.lua<string[]>('return require("neotest").run.adapters()')).sort())
    .toEqual([`python:${project.root}`, `python:${project.path("site")}`]);
});
