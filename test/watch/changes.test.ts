import { renameSync } from "node:fs";
import { dedent, expect, isAlive, needs } from "../support/index.ts";
import { HOLD, held } from "../support/latch.ts";
import { NO_BYTECODE, PYTHON, test } from "./watching.ts";

test.beforeEach(async ({ editor, project, skip }) => {
  needs(skip, "pytest");
  project.write(PYTHON);
  await editor.start({ env: NO_BYTECODE });
});

test("with no server, a file two imports away reruns the test and an unrelated one does not", async ({
  editor,
  project,
  watching,
}) => {
  await watching.start("tests/test_a.py::test_value");
  expect(await watching.runs()).toBe(1);
  expect(await watching.status("test_value")).toBe("passed");
  expect((await watching.explain("app/base.py")).split("\n").sort()).toEqual([
    "  app/__init__.py (import, from tests/test_a.py)",
    "  app/base.py (import, from app/middle.py)",
    "  app/middle.py (import, from tests/test_a.py)",
    "  pytest.ini (runner config, from tests/test_a.py)",
    "  tests/test_a.py (test file)",
    "Watching tests/test_a.py::test_value: 5 files",
  ]);
  expect(await watching.explain("app/unrelated.py")).toBe("");

  expect(await watching.runsAfter({ "app/unrelated.py": "OTHER = 2\n" })).toBe(0);
  expect(await watching.runsAfter({ "app/base.py": "VALUE = 1\n" }), "the same text").toBe(0);
  expect(await watching.runsAfter({ "app/base.py": "VALUE = 2\n" })).toBe(1);
  expect(await watching.status("test_value")).toBe("failed");

  for (const value of [3, 1]) {
    project.write({ "app/next": `VALUE = ${value}\n` });
    renameSync(project.path("app/next"), project.path("app/base.py"));
    expect(await watching.runs(), "a save by rename").toBe(1);
  }
  expect(await watching.status("test_value")).toBe("passed");

  await editor.open("app/middle.py");
  await editor.command("write");
  expect(await watching.runs(), "a save here, of the same text").toBe(1);

  const burst = { "app/__init__.py": "#\n", "app/base.py": "VALUE = 4\n", "pytest.ini": "[pytest]\n#\n" };
  expect(await watching.runsAfter(burst), "a burst").toBe(1);
  expect(await editor.messages()).toBe("neotest: Watching test_value.");
});

test("the watched files follow imports, new files and replaced folders", async ({ project, watching }) => {
  await watching.start("tests/test_a.py");
  await watching.runs();
  expect(await watching.runsAfter({ "app/middle.py": "from app.later import VALUE\n" })).toBe(1);
  expect(await watching.status("test_a.py")).toBe("failed");
  expect(await watching.runsAfter({ "app/base.py": "VALUE = 2\n" }), "no longer imported").toBe(0);
  expect(await watching.runsAfter({ "app/later.py": "VALUE = 1\n" }), "the missing import").toBe(1);
  expect(await watching.status("test_a.py")).toBe("passed");
  expect(await watching.runsAfter({ "tests/conftest.py": "" }), "a new conftest.py").toBe(1);

  project.remove("app");
  expect(await watching.runs()).toBe(1);
  project.write({ "app/middle.py": "VALUE = 2\n" });
  expect(await watching.runs()).toBe(1);
  expect(await watching.runsAfter({ "app/middle.py": "VALUE = 1\n" })).toBe(1);
  expect(await watching.status("test_a.py")).toBe("passed");
});

test("a change that outdates the run under way restarts it, and another does not", async ({
  editor,
  project,
  watching,
}) => {
  project.write({
    "tests/test_a.py": `${HOLD}from app.middle import VALUE\ndef test_value():\n    if VALUE == 1: hold("loop")\n`,
  });
  await watching.start("tests/test_a.py");
  const pid = await held(project, "loop");
  await editor.open("app/unrelated.py");
  await editor.command("s/1/2/ | write");
  await watching.explain();
  expect(isAlive(pid)).toBe(true);
  await editor.open("app/base.py");
  await editor.command("s/1/2/ | write");
  expect(await watching.runs()).toBe(2);
  expect([await watching.status("test_value"), isAlive(pid)]).toEqual(["passed", false]);
  expect(await editor.messages()).toBe("neotest: Watching test_a.py.");
});

test("files that the tests write start no loop", async ({ editor, project, watching }) => {
  project.write({
    "tests/test_a.py": `
      import uuid
      from app import base, middle

      def test_writes():
          for name, text in [("base", f"VALUE = '{uuid.uuid4()}'"), ("unrelated", f"# {uuid.uuid4()}")]:
              with open(f"app/{name}.py", "w") as file:
                  file.write(text)
    `,
  });
  await watching.start("tests/test_a.py");
  expect(await watching.runs()).toBe(1);
  expect((await editor.position("test_writes"))?.result).not.toHaveProperty("stale");
  expect(await watching.runsAfter({ "app/middle.py": "" })).toBe(1);
});

test("source that another process writes at each run stays stale, and comes to rest", async ({
  editor,
  project,
  watching,
}) => {
  project.write({
    "tests/test_a.py": `import os\ndef test_writes(): os.system("echo '#' $$ > app/unrelated.py")\n`,
  });
  await watching.start("tests/test_a.py");
  expect(await watching.runs()).toBe(4);
  expect(await editor.messages()).toContain("app/unrelated.py changes whenever the tests run");
  expect((await editor.position("test_writes"))?.result).toMatchObject({ status: "passed", stale: true });
});

test("data that a watched test reads reruns it", async ({ project, watching }) => {
  project.write({
    "tests/test_a.py": `def test_page(): assert open("pa" + "ge.html").read() == "1"\n`,
    "page.html": "1",
  });
  await watching.start("tests/test_a.py");
  await watching.runs();
  expect(await watching.runsAfter({ "page.html": "2" })).toBe(1);
  expect(await watching.status("test_page")).toBe("failed");
});

test("a watched folder reruns the likely tests and then the rest, and takes in new files", async ({
  editor,
  project,
  watching,
}) => {
  project.write({ "tests/test_b.py": "import app.unrelated\n\ndef test_other():\n    pass\n" });
  await watching.start("tests");
  expect(await watching.runs()).toBe(1);

  expect(await watching.runsAfter({ "app/base.py": "VALUE = 2\n" })).toBe(1);
  expect(await editor.messages()).toMatch(/1 likely failed · checking 1 more$/);
  await expect.poll(editor.verdicts).toMatch(/1 failed, 1 passed$/);
  expect(await watching.runsAfter({ "app/unrelated.py": "" })).toBe(1);
  expect((await editor.rows()).filter(({ result }) => result?.stale)).toEqual([]);

  project.write({ "tests/test_c.py": "def test_new():\n    pass\n" });
  await expect.poll(() => watching.status("test_new")).toBe("passed");
  expect(await watching.runs()).toBe(1);
  expect(await editor.tree()).toBe(
    dedent(`
    ✗ tests
      ✗ test_a.py
        ✗ test_value
      ✓ test_b.py
        ✓ test_other
      ✓ test_c.py
        ✓ test_new`),
  );
});
