import { readFileSync } from "node:fs";
import { type Editor, expect, isAlive, test } from "../support/index.ts";
import { HOLD, held, release } from "../support/latch.ts";

const INI = { "pytest.ini": "[pytest]\n" };
const HELD = {
  ...INI,
  "test_a.py": `${HOLD}def test_first(): pass\ndef test_held():\n  print("so far")\n  hold("a")\ndef test_last(): pass\n`,
};
const PROCESS = "require('neotest.mirror.runs').latest[1].processes[1]";

const begin = (editor: Editor, args: string) => editor.lua(`require("neotest").run.run(${args})`);

test("results and output show while the process runs, and listeners hear of them in order", async ({
  editor,
  project,
}) => {
  project.write(HELD);
  await editor.start({
    setup: `{ consumers = { log = function(client)
      probe.log = {}
      client.listeners.run = function(adapter, id, ids)
        table.insert(probe.log, { "run", #ids, client:is_running(id, { adapter = adapter }) })
      end
      client.listeners.results = function(adapter, results, partial)
        local id = vim.fn.getcwd() .. "/test_a.py::test_first"
        if results[id] then
          table.insert(probe.log, { partial, client:get_results(adapter)[id].status, client:is_running(id) })
        end
      end
    end } }`,
  });
  await begin(editor, '{ "test_a.py", extra_args = { "-s" } }');
  await expect.poll(editor.tree).toBe("… test_a.py\n  ✓ test_first\n  … test_held\n  … test_last");
  const output = await editor.lua<string>(`return ${PROCESS}.output`);
  await expect.poll(() => readFileSync(output, "utf8")).toContain("so far");
  release(project, "a");
  await expect.poll(editor.finishedRuns).toBe(1);
  expect(await editor.lua("return probe.log")).toEqual([
    ["run", 4, true],
    [true, "passed", false],
    [false, "passed", false],
  ]);
});

test("stop keeps the results that are in, and gives the rest none", async ({ editor, project }) => {
  project.write(HELD);
  await begin(editor, '"test_a.py"');
  const pid = await held(project, "a");
  await editor.lua('require("neotest").run.stop("test_a.py::test_last")');
  await expect.poll(editor.finishedRuns).toBe(1);
  expect(await editor.tree()).toBe("· test_a.py\n  ✓ test_first\n  · test_held\n  · test_last");
  expect(isAlive(pid)).toBe(false);
  expect(await editor.messages()).toBe("");
});

test("a runner gets a terminal, the run's env and cwd, and its keys", async ({ editor, project }) => {
  project.write({
    ...INI,
    "work/here": "",
    "test_a.py": `
      import os, sys
      def test_a():
          assert os.path.exists("here") and sys.stdout.isatty() and os.get_terminal_size().columns == 99
          assert [os.environ[name] for name in "ABC"] == ["$(run) 'é'", "option", "editor"]
          assert input("name? ") == "é"
    `,
  });
  await editor.start({
    setup:
      '{ builtin = { python = { env = { A = "option", B = "option" } } }, strategies = { integrated = { width = 99 } } }',
    env: { C: "editor" },
  });
  await begin(editor, `{ "test_a.py", cwd = "work", env = { A = "$(run) 'é'" }, extra_args = { "-s" } }`);
  const output = () =>
    editor.lua(
      `local run = require('neotest.mirror.runs').latest[1]; return run and run.processes[1] and vim.fn.readblob(${PROCESS}.output)`,
    );
  await expect.poll(output).toContain("name? ");
  await editor.lua(`require("neotest.host").notify("input", { process = ${PROCESS}.id, text = "é\\r" })`);
  await expect.poll(editor.tree).toBe("✓ test_a.py\n  ✓ test_a");
});

test("a working folder that does not exist is named", async ({ editor, project }) => {
  project.write(HELD);
  await editor.run("test_a.py", { cwd: "nowhere" });
  expect(await editor.messages()).toContain(`The working folder ${project.path("nowhere")} does not exist`);
  expect(await editor.finishedRuns()).toBe(1);
});

test.for([
  ["os._exit(0)", "exited with code 0 during test_dies"],
  ["os.kill(os.getpid(), 9)", "was ended by SIGKILL during test_dies"],
])("a runner that dies by %s is never green", async ([code, message], { editor, project }) => {
  project.write({
    ...INI,
    "test_a.py": `import os\ndef test_first(): pass\ndef test_dies(): ${code}\ndef test_last(): pass\n`,
  });
  await editor.run("test_a.py");
  expect(await editor.tree()).toBe("✗ test_a.py\n  ✓ test_first\n  ✗ test_dies\n  · test_last");
  expect(await editor.messages()).toContain(message);
});

test("a runner that fails after its tests passed fails the file", async ({ editor, project }) => {
  const conftest =
    "def pytest_sessionfinish(session):\n  print('coverage too low')\n  session.exitstatus = 1\n";
  project.write({ ...INI, "conftest.py": conftest, "test_a.py": "def test_a(): pass\n" });
  await editor.run("test_a.py");
  expect(await editor.tree()).toBe("✗ test_a.py\n  ✓ test_a");
  expect(await editor.messages()).toContain("coverage too low");
});

test("of overlapping runs of one test, the later has the last word", async ({ editor, project }) => {
  project.write({
    ...INI,
    "test_a.py": `${HOLD}def test_a():\n  hold(os.environ["RUN"])\n  assert os.environ["RUN"] == "late"\n`,
  });
  for (const name of ["early", "late"]) {
    await begin(editor, `{ "test_a.py", env = { RUN = "${name}" } }`);
    await held(project, name);
  }
  release(project, "late");
  await expect.poll(editor.finishedRuns).toBe(1);
  expect(await editor.tree()).toBe("… test_a.py\n  … test_a");
  release(project, "early");
  await expect.poll(editor.finishedRuns).toBe(2);
  expect(await editor.tree()).toBe("✓ test_a.py\n  ✓ test_a");
});

test("a file that is edited, and its buffer wiped, during a run gets stale results", async ({
  editor,
  project,
}) => {
  project.write(HELD);
  await editor.open("test_a.py");
  await begin(editor, '"test_a.py"');
  await held(project, "a");
  await editor.command("$substitute/test_last/test_renamed/ | write | bwipeout");
  await expect.poll(editor.tree).toContain("test_renamed");
  release(project, "a");
  await expect.poll(editor.finishedRuns).toBe(1);
  expect((await editor.position("test_held"))?.result).toMatchObject({ status: "passed", stale: true });
  expect(await editor.tree()).toBe("· test_a.py\n  ✓ test_first\n  ✓ test_held\n  · test_renamed");
});
