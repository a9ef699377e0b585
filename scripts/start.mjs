// Opens a copy of the example project in a Neovim that shares nothing with the user's own.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { ROOT, toolsEnv } from "./project.mjs";

// Outside the checkout, whose own tests would otherwise show up as a suite too.
const scratch = mkdtempSync(path.join(tmpdir(), "neotest-example-"));
const example = path.join(scratch, "example");
cpSync(path.join(ROOT, "fixtures", "example"), example, { recursive: true });

const env = { ...toolsEnv(), NEOTEST_PLUGIN: ROOT, VIRTUAL_ENV: undefined, CONDA_PREFIX: undefined };
for (const kind of ["CONFIG", "DATA", "STATE", "CACHE"]) env[`XDG_${kind}_HOME`] = path.join(scratch, kind);
const interactive = process.stdin.isTTY && process.stdout.isTTY;
const args = ["-n", "-i", "NONE", "-u", path.join(ROOT, "scripts", "example.lua"), "tests/test_receipt.py"];
const stdio = [interactive ? "inherit" : "ignore", "inherit", "inherit"];
const { status } = spawnSync("nvim", interactive ? args : ["--headless", ...args], {
  cwd: example,
  env,
  stdio,
});
rmSync(scratch, { recursive: true, force: true });
process.exit(status ?? 1);
