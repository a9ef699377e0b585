import { expect, needs } from "../support/index.ts";
import { NO_BYTECODE, PYTHON, test } from "./watching.ts";

test.beforeEach(({ project, skip }) => {
  needs(skip, "pytest");
  project.write(PYTHON);
});

const IS_WATCHING = `return require("neotest").watch.is_watching(...)`;

test("watching again replaces the watcher, and toggle and stop end it", async ({
  editor,
  project,
  watching,
}) => {
  project.write({
    "tests/test_env.py": "import os\n\ndef test_env():\n    assert os.environ.get('WANTED')\n",
  });
  await editor.start({ env: NO_BYTECODE });
  const id = project.path("tests/test_env.py");
  await watching.start("tests/test_env.py");
  await watching.runs();
  expect(await watching.status("test_env")).toBe("failed");
  await watching.start("tests/test_env.py", "env = { WANTED = 'yes' }");
  await watching.runs();
  expect(await watching.runsAfter({ "pytest.ini": "[pytest]\n#\n" })).toBe(1);
  expect(await watching.status("test_env")).toBe("passed");

  expect(await editor.lua(IS_WATCHING, id)).toBe(true);
  await editor.awaitTask(`require("neotest").watch.toggle("tests/test_env.py")`);
  expect(await editor.lua(IS_WATCHING, id)).toBe(false);
  await editor.awaitTask(`require("neotest").watch.stop(...)`, id);
  await watching.start("tests/nothing.py");
  await expect
    .poll(editor.messages)
    .toMatch(/Stopped watching test_env.py\.\n.* is not being watched\.\n.*nothing\.py/);
});

test("run_predicate holds a run back, and filter_path leaves files out", async ({ editor, watching }) => {
  await editor.start({
    env: NO_BYTECODE,
    setup: `{ watch = { filter_path = function(path, root) return path ~= root .. "/pytest.ini" end } }`,
  });
  await watching.start("tests/test_a.py", "run_predicate = function(buf) return vim.b[buf].fine end");
  await watching.runs();
  expect(await watching.runsAfter({ "pytest.ini": "[pytest]\n#\n" })).toBe(0);
  await editor.open("app/base.py");
  await editor.command("write");
  expect(await watching.runs()).toBe(0);
  await editor.command("let b:fine = v:true | write");
  expect(await watching.runs()).toBe(1);
});

test("a watcher outlasts its host, and catches up on what it missed", async ({
  editor,
  project,
  watching,
}) => {
  await editor.start({ env: NO_BYTECODE });
  await watching.start("tests");
  await watching.runs();
  await editor.awaitTask(`probe.pid = select(2, require("neotest.host").call("ping", {})).pid`);
  process.kill(await editor.lua("return probe.pid"), "SIGKILL");
  await expect.poll(() => editor.lua("return probe.started")).toBe(2);
  await expect.poll(watching.explain).toContain("app/base.py");
  expect(await watching.runs()).toBe(0);
  expect(await watching.runsAfter({ "app/base.py": "VALUE = 2\n" })).toBe(1);

  await editor.lua(`require("neotest.host").stop()`);
  project.write({ "app/base.py": "VALUE = 1\n" });
  await editor.lua(`require("neotest.host").start()`);
  await expect.poll(() => editor.lua("return #probe.finals")).toBe(3);
  expect(await watching.status("test_value")).toBe("passed");
});

test(":Neotest watch, :Neotest why and the summary's w", async ({ editor, project, watching }) => {
  await editor.start({ env: NO_BYTECODE, setup: `{ icons = { watching = "@" } }` });
  const id = project.path("tests/test_a.py::test_value");
  await editor.open("tests/test_a.py", { line: 3 });
  await editor.command("Neotest watch");
  await expect.poll(() => watching.status("test_value")).toBe("passed");
  await watching.runs();
  await editor.command("Neotest summary");
  await expect.poll(editor.screen).toMatch(/@.*test_value|test_value.*@/);
  await editor.command("Neotest why");
  await expect
    .poll(() => editor.lua("return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), '\\n')"))
    .toContain("app/base.py (import, from app/middle.py)");

  await editor.command("close | wincmd b | call search('test_value')");
  await editor.keys("w");
  await expect.poll(() => editor.lua(IS_WATCHING, id)).toBe(false);
  await expect.poll(editor.screen).not.toContain("@");
  await editor.keys("w");
  await expect.poll(() => editor.lua(IS_WATCHING, id)).toBe(true);
  expect(await watching.runs()).toBe(1);
});
