import { spawnSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { commitAll } from "../impact/support.ts";
import { type Editor, expect, needs, PATH, ROOT, test } from "../support/index.ts";
import { ex, MIXED, output, press, runs, STILL, shown, signs } from "./drive.ts";

const health = async (editor: Editor): Promise<string | undefined> => {
  await editor.command("checkhealth neotest");
  return shown(editor, "checkhealth");
};

test("loading and setup start nothing and load little", async ({ editor }) => {
  await editor.start({ setup: false });
  const loaded = `return vim.tbl_filter(function(name) return name:find("^neotest") end, vim.tbl_keys(package.loaded))`;
  expect(await editor.lua(loaded)).toEqual([]);
  await editor.lua("require('neotest').setup({ summary = { follow = false } })");
  expect((await editor.lua<string[]>(loaded)).join()).not.toMatch(/\.ui|\.host|\.mirror|\.consumers\./);
  await editor.lua("require('neotest').state.statusline()");
  expect(await editor.lua("return vim.api.nvim_get_proc_children(vim.fn.getpid())")).toEqual([]);
});

test("wrong options are named by their path, and give way to defaults", async ({ editor }) => {
  await editor.start({
    setup: `{
      sumary = {},
      summary = { mappings = { rnu = "x" }, follow = "yes" },
      output = { open_on_run = "long" },
      log_level = "debug",
      projects = { { adapters = {} }, ["/a"] = 3, ["/b"] = { icons = {}, running = { concurent = false } } },
    }`,
  });
  const expected = [
    "sumary is not an option (did you mean summary?)",
    "summary.mappings.rnu is not an option (did you mean run?)",
    'summary.follow must be a boolean, not "yes"',
    'output.open_on_run must be one of "short"',
    "projects[1] needs a folder as its key",
    'projects["/a"] must be a table, not 3',
    'projects["/b"].icons cannot be set for one project',
    'projects["/b"].running.concurent is not an option (did you mean concurrent?)',
  ];
  for (const message of expected) await expect.poll(editor.messages).toContain(message);
  expect(
    await editor.lua("local c = require('neotest.config'); return { c.summary.follow, c.log_level }"),
  ).toEqual([true, 1]);
  expect(await health(editor)).toContain(expected[0]);
  await ex(editor, "Neotest log");
  expect(await editor.lua("return table.concat(vim.fn.getline(1, '$'))")).toContain(expected[0]);
});

test("completion offers subcommands, keys, values and paths", async ({ editor, project }) => {
  project.write(MIXED);
  await editor.discover();
  const offers = {
    "Neotest s": ["stop", "summary"],
    "Neotest run f": ["failed", "file"],
    "Neotest summary mark ": ["clear", "run", "toggle"],
    "silent Neotest run file st": ["strategy="],
    "Neotest run strategy=d": ["strategy=dap"],
    "Neotest jump next status=": ["status=failed", "status=passed", "status=skipped"],
    "Neotest stop adapter=p": [`adapter=python:${project.root}`],
    "Neotest run te": ["test_a.py"],
    "Neotest run (": [],
  };
  for (const [typed, expected] of Object.entries(offers))
    expect(await editor.lua("return vim.fn.getcompletion(..., 'cmdline')", typed), typed).toEqual(expected);
  await press(editor, ":Neotest output-p<Tab> o<Tab><CR>");
  expect(await shown(editor, "neotest-output-panel")).toBe("");
});

test("why and checkhealth explain a sound project and a broken one", async ({ editor, project }) => {
  project.write({ ...MIXED, "helper.py": "", "../other/lua/neotest/init.lua": "" });
  const why = () => shown(editor, "neotest-why");
  await editor.start({ setup: false });
  await editor.open("test_a.py", { line: 5 });
  await ex(editor, "Neotest why");
  await expect.poll(why).toContain("✓ python took it");
  expect(await why()).toContain(`root: ${project.root}\n`);
  expect(await why()).toMatch(/Command for test_passes\n.*pytest.*test_a.py::test_passes/);
  await press(editor, "q");
  await ex(editor, "Neotest why helper.py");
  await expect.poll(why).toMatch(/python .*[\s\S]*Tests of its own\s+No tests in helper.py/);
  await press(editor, "q");

  const sound = await health(editor);
  expect(sound).toContain(`OK python in ${project.root}: 3 tests`);
  expect(sound).not.toMatch(/ERROR|WARNING/);
  await editor.lua(
    `vim.opt.runtimepath:append(...); require("neotest").setup({ builtin = { python = { python = "absent" } } })`,
    project.path("../other"),
  );
  const broken = await health(editor);
  expect(broken).toContain("ERROR A second neotest is on the runtimepath");
  expect(broken).toMatch(/ERROR python in .*absent/);
  await editor.lua(`require("neotest").setup({ node = "no-node" })`);
  expect(await health(editor)).toContain("ERROR Node was not found as `no-node`");
});

test("checkhealth starts no program of a project", async ({ editor, project, skip }) => {
  needs(skip, "git");
  const programs = [
    ...["venv/env/bin/python", "bin/uv", "gradle/gradlew", "maven/mvnw", "monitor"],
    ...["js/node_modules/.bin/jest", "php/vendor/bin/phpunit", "ruby/bin/rspec"],
  ];
  // Nothing names the runner, so only the interpreter could say whether it has pytest.
  const python = "import unittest\nclass A(unittest.TestCase):\n    def test_a(self): pass\n";
  const java = "class ATest { @org.junit.Test public void a() {} }";
  project.write({
    ...Object.fromEntries(
      programs.map((name) => [name, `#!/bin/sh\necho ${name} >>"${project.path("started")}"`]),
    ),
    ...{ "venv/pyproject.toml": "[project]\n", "venv/env/pyvenv.cfg": "", "venv/test_a.py": python },
    ...{ "uv/pyproject.toml": "[project]\n", "uv/uv.lock": "", "uv/test_a.py": python },
    ...{ "gradle/settings.gradle": "", "gradle/build.gradle": "", "gradle/src/test/java/ATest.java": java },
    ...{ "maven/pom.xml": "<project/>", "maven/src/test/java/ATest.java": java },
    ...{ "js/package.json": '{ "devDependencies": { "jest": "*" } }', "js/a.test.js": 'it("a", () => {});' },
    "php/phpunit.xml": "<phpunit/>",
    "php/tests/ATest.php": "<?php class ATest extends PHPUnit\\Framework\\TestCase { function testA() {} }",
    ...{ "ruby/.rspec": "", "ruby/spec/a_spec.rb": 'describe("a") { it("b") {} }' },
  });
  for (const name of programs) chmodSync(project.path(name), 0o755);
  commitAll(project);
  project.write({
    ".git/config": `${project.read(".git/config")}[core]\nfsmonitor = ${project.path("monitor")}\n`,
  });
  await editor.start({ setup: false, env: { PATH: `${project.path("bin")}${path.delimiter}${PATH}` } });
  const report = await health(editor);
  for (const dir of ["venv", "uv", "gradle", "maven", "js", "php", "ruby"])
    expect(report).toContain(` in ${project.path(dir)}: `);
  expect(project.has("started") ? project.read("started") : "").toBe("");
});

test("the last run survives a restart, and a damaged record is set aside", async ({ editor, project }) => {
  project.write(MIXED);
  const restart = async (setup = STILL): Promise<void> => {
    expect(await editor.quit()).toBe("");
    await editor.start({ setup });
  };
  const lastId = () => editor.lua("return (require('neotest').run.get_last_run())");
  await editor.start({ setup: STILL });
  await editor.open("test_a.py", { line: 14 });
  await runs(editor, `Neotest run env={A="1"}`);
  await restart();
  const dir = path.join(editor.home, "STATE/nvim/neotest/last-run");
  const file = path.join(dir, readdirSync(dir).join());
  expect(statSync(file).mode & 0o077).toBe(0);
  expect(await lastId()).toBe(project.path("test_a.py::test_words"));
  expect(await editor.lua("return require('neotest.host').is_running()")).toBe(false);

  await editor.open("test_a.py");
  await ex(editor, "Neotest output last_run=true");
  await expect.poll(output(editor)).toMatch(/test_words {2}failed, .*stale[\s\S]*from the test/);
  await expect.poll(signs(editor, "test_a.py")).toContain("13 failed_stale");
  await runs(editor, "Neotest run last");
  await expect.poll(signs(editor, "test_a.py")).toBe("4 test, 9 test, 13 failed");
  expect(await editor.lua("return select(2, require('neotest').run.get_last_run()).env")).toEqual({ A: "1" });

  await restart("{ persist = { enabled = false } }");
  expect(await lastId()).toBeNull();

  await restart();
  writeFileSync(file, '{"version":1,"id":');
  expect(await lastId()).toBeNull();
  await ex(editor, "Neotest run last");
  await expect.poll(editor.messages).toContain(`is set aside as ${file}.damaged`);
  writeFileSync(file, '{"version":2}');
  await editor.run("test_a.py::test_passes");
  await editor.quit();
  expect(readFileSync(file, "utf8")).toBe('{"version":2}');
});

test("the benchmark times discovery and quits", async ({ editor, project }) => {
  project.write(MIXED);
  const args = ["--headless", "--clean", "--cmd", `set runtimepath^=${ROOT}`];
  const homes = { XDG_STATE_HOME: editor.home, XDG_CACHE_HOME: editor.home };
  const { stdout, status } = spawnSync(
    process.env.NVIM_BIN ?? "nvim",
    [...args, "-c", "lua require('neotest').benchmark.start({ num_runs = 2 })"],
    { cwd: project.root, env: { ...process.env, PATH, ...homes }, encoding: "utf8", timeout: 120_000 },
  );
  expect(stdout).toMatch(/Run 1: .*\nRun 2: .*\nTotal: .*\nAverage: /);
  expect(status).toBe(0);
});
