import { readdirSync, readFileSync, renameSync } from "node:fs";
import { dedent, expect, needs } from "../support/index.ts";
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

test("changes during a run lead to exactly one more", async ({ project, watching }) => {
  project.write({
    "tests/test_a.py": `
      import os, time
      from app.middle import VALUE

      def test_value():
          open("began", "w").close()
          while not os.path.exists("latch"):
              time.sleep(0.01)
          assert VALUE == 3
    `,
  });
  await watching.start("tests/test_a.py");
  await expect.poll(() => project.has("began")).toBe(true);
  for (const value of [2, 3]) {
    project.write({ "app/base.py": `VALUE = ${value}\n` });
    await watching.explain();
  }
  expect(await watching.runsAfter({ latch: "" })).toBe(2);
  expect(await watching.status("test_value")).toBe("passed");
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
  expect(await watching.runs()).toBe(2);
  expect(await editor.messages()).toContain("app/base.py changes whenever the tests run");
  expect(await watching.runsAfter({ "app/middle.py": "" })).toBe(1);
});

test("a watched folder reruns only the affected files, and takes in new ones", async ({
  editor,
  project,
  watching,
}) => {
  project.write({ "tests/test_b.py": "import app.unrelated\n\ndef test_other():\n    pass\n" });
  await watching.start("tests");
  expect(await watching.runs()).toBe(1);
  const lastRan = async (): Promise<string[]> =>
    (await editor.lua<string[]>("return probe.finals[#probe.finals].ids")).filter((id) => id.includes("::"));

  expect(await watching.runsAfter({ "app/base.py": "VALUE = 2\n" })).toBe(1);
  expect(await lastRan()).toEqual([project.path("tests/test_a.py::test_value")]);

  project.write({ "tests/test_c.py": "def test_new():\n    pass\n" });
  await expect.poll(() => watching.status("test_new")).toBe("passed");
  expect(await watching.runs()).toBe(1);
  expect(await lastRan()).toEqual([project.path("tests/test_c.py::test_new")]);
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

test.runIf(process.platform === "linux")(
  "only the folders of related files are watched, and stopping frees them",
  async ({ editor, project, watching }) => {
    project.write({ "docs/deep/page.py": "" });
    await editor.discover();
    await editor.awaitTask(`probe.pid = select(2, require("neotest.host").call("ping", {})).pid`);
    const info = `/proc/${await editor.lua("return probe.pid")}/fdinfo`;
    const handles = (): number =>
      readdirSync(info).flatMap((fd) => {
        try {
          return readFileSync(`${info}/${fd}`, "utf8").match(/^inotify wd/gm) ?? [];
        } catch {
          return [];
        }
      }).length;
    const before = handles();
    await watching.start("tests/test_a.py");
    await watching.runs();
    expect(handles(), "discovery has the root and tests/ already").toBe(before + 1);
    await editor.lua(`require("neotest").watch.stop()`);
    await expect.poll(handles).toBe(before);
    expect(await watching.runsAfter({ "app/base.py": "VALUE = 2\n" })).toBe(0);
  },
);
