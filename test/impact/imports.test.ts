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
  await expect.poll(editor.screen).toMatch(/run related: 1 of 2 tests.*\n.*1 because they import tax.py/);

  await editor.keys("q");
  await editor.open("unused.py");
  await editor.run();
  await expect.poll(editor.messages).toContain("No tests in unused.py");
  await editor.command("Neotest run related users.py");
  await expect.poll(editor.tree).toContain("✓ test_name");
  expect(await editor.finishedRuns()).toBeLessThanOrEqual(2);
});

test("the likely tests of run changed go by git and by imports", async ({ editor, project, skip }) => {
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
  expect(await chosenAfter(editor, "prices.csv", "1", "2")).toEqual([]);
  expect(await chosenAfter(editor, "pytest.ini", "pythonpath", "# \npythonpath")).toEqual([
    "test_cart.py",
    "test_users.py",
  ]);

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
  await editor.command("Neotest run changed since=main rest=false");
  await expect
    .poll(editor.tree)
    .toBe(
      "✓ new\n  ✓ test_né w.py\n    ✓ test_new\n✗ test_cart.py\n  ✗ test_total\n· test_users.py\n  · test_name",
    );
});

test("a change concerns only the suites that hold or import it", async ({ editor, project, skip }) => {
  needs(skip, "git");
  const suite = (name: string) => ({
    [`${name}/pytest.ini`]: "[pytest]\n",
    [`${name}/test_it.py`]: "def test_it(): pass\n",
  });
  project.write({ ...suite("api"), ...suite("jobs"), "api/rates.csv": "1", "web/page.html": "1" });
  commitAll(project);
  project.write({ "api/rates.csv": "2", "web/page.html": "2" });
  const { selections } = await editor.host<{ selections: object[] }>("changed", { since: "HEAD" });
  expect(selections).toMatchObject([{ adapter: `python:${project.path("api")}`, ids: [], rest: 1 }]);
});
