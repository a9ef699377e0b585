import { spawnSync } from "node:child_process";
import { chmodSync, readdirSync } from "node:fs";
import path from "node:path";
import { startDebugging } from "../debug/hand-over.ts";
import sample from "../samples/phpunit.ts";
import { expect, needs, ROOT, test, which } from "../support/index.ts";

test("Composer's PHPUnit outranks the one on PATH, and the options apply", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "phpunit");
  sample.write(project);
  project.write({
    "composer.json": '{ "config": { "vendor-dir": "libs" } }',
    "libs/bin/phpunit": '#!/bin/sh\necho "$WORD" "$@" > seen\nexec phpunit "$@"\n',
  });
  chmodSync(project.path("libs/bin/phpunit"), 0o755);
  await editor.start({ setup: '{ builtin = { phpunit = { cwd = "tests", env = { WORD = "hi" } } } }' });
  await editor.run(sample.file, { extra_args: ["--filter", "Passes"] });
  expect(await editor.tree()).toContain("✓ testPasses\n      · testFails\n      · testSkips");
  expect(project.read("tests/seen")).toMatch(/^hi .*--configuration \S+\/phpunit.xml /);

  await editor.run(project.path(`${sample.file}::SumTest::testSkips`), { extra_args: ["--filter=Fails"] });
  expect(await editor.tree()).toContain("· testFails\n      - testSkips");
  expect(await editor.messages()).toContain("takes one --filter");
});

test("a missing PHPUnit names the fix", async ({ editor, project }) => {
  sample.write(project);
  project.link(".bin/node", process.execPath);
  await editor.start();
  await editor.lua("vim.env.PATH = ...", project.path(".bin"));
  await editor.run(sample.file);
  expect(await editor.messages()).toMatch(/vendor\/bin nor on PATH.*composer install/);
});

test("the command of a debug configuration turns Xdebug on and records results", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "php", "phpunit");
  sample.write(project);
  await editor.start({
    setup: `{ builtin = { phpunit = { command = "php -d memory_limit=1G ${which("phpunit")}" } } }`,
  });
  const [{ runtimeExecutable, runtimeArgs, program, args, cwd, env, port }, run] = await startDebugging(
    editor,
    sample.file,
    "php",
  );
  expect(program).toBe(which("phpunit"));
  expect(runtimeArgs).toEqual(
    expect.arrayContaining(["memory_limit=1G", "-dxdebug.mode=debug", `-dxdebug.client_port=${port}`]),
  );

  const { status } = spawnSync(runtimeExecutable, [...runtimeArgs, program, ...args], {
    cwd,
    env: { ...process.env, ...env },
  });
  await editor.lua("probe.ended(...)", status);
  await run;
  expect(await editor.tree()).toBe(sample.tree);
});

test("the reporter is clean under `php -l`", ({ skip }) => {
  needs(skip, "php");
  const dir = path.join(ROOT, "reporters/phpunit");
  expect(readdirSync(dir)).toContain("bootstrap.php");
  for (const name of readdirSync(dir)) {
    const args = ["-derror_reporting=-1", "-ddisplay_errors=1", "-l", name];
    const { stdout, stderr } = spawnSync("php", args, { cwd: dir, encoding: "utf8" });
    expect(stdout + stderr).toBe(`No syntax errors detected in ${name}\n`);
  }
});
