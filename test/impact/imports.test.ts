import { vitest } from "../javascript/runners.ts";
import { expect, needs, test } from "../support/index.ts";
import { chosen, chosenAfter, commitAll, git } from "./support.ts";

const PROJECT = {
  ".gitignore": "__pycache__\n.pytest_cache\n",
  "README.md": "A shop.\n",
  "pytest.ini": "[pytest]\npythonpath = .\n",
  "prices.csv": "1\n",
  "cart.py": "from tax import RATE\n\ndef total():\n    return RATE\n",
  "tax.py": "RATE = 1\n",
  "users.py": "NAME = 'a'\n",
  "unused.py": "",
  "test_cart.py": "from cart import total\n\ndef test_total():\n    assert total() == 1\n",
  "test_users.py": "import users\n\ndef test_name():\n    assert users.NAME\n",
};

test("with no coverage, a source file runs the tests that import it", async ({ editor, project, skip }) => {
  needs(skip, "pytest");
  project.write(PROJECT);
  await editor.open("tax.py");
  await editor.run();
  expect(await editor.tree()).toBe("✓ test_cart.py\n  ✓ test_total\n· test_users.py\n  · test_name");
  expect(await editor.messages()).toContain("Running 1 of 2 tests");
  await editor.command("Neotest why");
  await expect
    .poll(editor.screen)
    .toMatch(/run related: 1 of 2 tests.*\n.*1 because they depend on tax.py, and there is no coverage/);

  await editor.keys("q");
  await editor.open("unused.py");
  await editor.run();
  await expect.poll(editor.messages).toContain("No tests in unused.py");
  await editor.command("Neotest run related users.py");
  await expect.poll(editor.tree).toContain("✓ test_name");
  expect(await editor.finishedRuns()).toBeLessThanOrEqual(2);
});

test("run changed goes by git, and takes the whole suite for what no test imports", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "pytest", "git");
  project.write(PROJECT);
  await editor.command("Neotest run changed");
  await expect.poll(editor.messages).toMatch(/The changes in .* cannot be told: .*not a git repository/);
  git(project, "init", "--initial-branch=main");
  expect((await editor.host<{ files: number }>("changed", { none: true })).files).toBe(
    Object.keys(PROJECT).length,
  );
  commitAll(project);
  await editor.command("Neotest run changed");
  await expect.poll(editor.messages).toContain("Nothing differs from HEAD.");
  await editor.command("Neotest run changed since=--all");
  await expect.poll(editor.messages).toContain('git knows no commit "--all"');

  expect(await chosenAfter(editor, "tax.py", "1", "2")).toEqual(["test_cart.py"]);
  expect(await chosenAfter(editor, "test_users.py", "NAME", "NAME * 2")).toEqual(["test_users.py"]);
  expect(await chosenAfter(editor, "README.md", "shop", "store")).toEqual([]);
  expect(await chosenAfter(editor, "prices.csv", "1", "2")).toEqual(["."]);
  expect(await chosenAfter(editor, "pytest.ini", "pythonpath", "# \npythonpath")).toEqual([
    "test_cart.py",
    "test_users.py",
  ]);
  project.remove("tax.py");
  expect(await chosen(editor)).toEqual(["."]);

  git(project, "checkout", "-b", "topic");
  project.write({ "tax.py": "RATE = 20\n" });
  commitAll(project);
  project.write({
    "new/test_né w.py": "def test_new(): pass\n",
    "tools/pyvenv.cfg": "",
    "tools/bin/x": "",
    "run.log": "",
  });
  expect(await chosen(editor)).toEqual(["new/test_né w.py"]);
  await editor.command("Neotest run changed since=main");
  await expect
    .poll(editor.tree)
    .toBe(
      "✓ new\n  ✓ test_né w.py\n    ✓ test_new\n✗ test_cart.py\n  ✗ test_total\n· test_users.py\n  · test_name",
    );
});

test("what no import shows is followed by name, and what no test can read runs nothing", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "git");
  const tests = (body: string) => `${body}\ndef test_it(): pass\n`;
  project.write({
    "web/page.html": "1",
    "shared/rates.csv": "1",
    "api/pytest.ini": "[pytest]\npythonpath = . tools\n",
    "api/docs/guide.md": "1",
    "api/sample.log": "1",
    "api/vendor/six.py": "X = 1",
    "api/units.py": "X = 1\nDEFAULT = 'app.py'",
    "api/tests/apps/app.py": "import vendor.six",
    "api/tools/convert.py": "import units",
    "api/__snapshots__/test_units.ambr": "1",
    "api/test_units.py": tests("import units"),
    "api/test_convert.py": tests("import convert"),
    "api/test_vendor.py": tests("import vendor.six\nopen('../shared/rates.csv')"),
  });
  commitAll(project);
  await editor.start({ cwd: "api" });
  const after = (file: string) => chosenAfter(editor, file, "1", "2");
  const users = ["api/test_convert.py", "api/test_units.py"];
  expect(await after("api/units.py")).toEqual(users);
  expect(await after("api/vendor/six.py")).toEqual(["api/test_vendor.py"]);
  expect(await after("api/__snapshots__/test_units.ambr")).toEqual(["api/test_units.py"]);
  for (const file of ["api/sample.log", "shared/rates.csv"]) expect(await after(file), file).toEqual(["api"]);
  for (const file of ["api/docs/guide.md", "web/page.html"]) expect(await after(file), file).toEqual([]);

  project.remove("api/test_vendor.py");
  expect(await chosen(editor)).toEqual([]);
  git(project, "mv", "api/units.py", "api/measures.py");
  project.write({ "api/test_units.py": tests("import measures") });
  expect(await chosen(editor)).toEqual(users);

  project.write({ "api/test_any.py": tests("__import__(name)\nglob('*.md')") });
  commitAll(project);
  expect(await after("api/measures.py")).toEqual(["api/test_any.py", "api/test_units.py"]);
  expect(await after("api/docs/guide.md")).toEqual(["api"]);
});

test("an alias, and a file that one test imports and another reads, lead to their tests", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "git");
  vitest.install(project, skip);
  const tests = (body: string) => `${body}\nit("a", () => {});\n`;
  project.write({
    "src/host.js": "export default 1;",
    "src/url.js": 'import "./host.js";',
    "src/rates.json": "[1]",
    "a.test.js": tests('import "./src/host.js"; import "./src/rates.json";'),
    "b.test.js": tests('import "@/url";'),
    "c.test.js": tests('readFileSync("src/rates.json"); get("/url");'),
  });
  commitAll(project);
  expect(await chosenAfter(editor, "src/host.js", "1", "2")).toEqual(["a.test.js", "b.test.js"]);
  expect(await chosenAfter(editor, "src/rates.json", "1", "2")).toEqual(["a.test.js", "c.test.js"]);
});

test("a change reaches a neighbouring project only if that names it, or one that does", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "git");
  const neighbour = (name: string, imports: string) => ({
    [`${name}/pytest.ini`]: "[pytest]\n",
    [`${name}/test_it.py`]: `import ${imports}\n\ndef test_it(): pass\n`,
  });
  project.write({
    ...neighbour("library", "shop"),
    ...neighbour("user", "shop"),
    ...neighbour("stranger", "os"),
    ...neighbour("middle", "till"),
    ...neighbour("far", "till"),
    "middle/src/till/__init__.py": "import shop\n",
    "library/src/shop/__init__.py": "X = 1\n",
  });
  commitAll(project);
  expect((await chosenAfter(editor, "library/src/shop/__init__.py", "1", "2")).sort()).toEqual([
    "far",
    "library/test_it.py",
    "middle",
    "user",
  ]);
  expect(await chosenAfter(editor, "library/test_it.py", "pass", "return")).toEqual(["library/test_it.py"]);
});
