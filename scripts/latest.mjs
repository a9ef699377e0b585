// Runs each adapter's tests against the newest release of its runner: latest.mjs [RUNNER...] [-- VITEST_ARGUMENT...]
import { spawnSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { Overlay } from "./latest/overlay.mjs";
import { RUNNERS } from "./latest/runners.mjs";
import { ROOT } from "./project.mjs";

const words = process.argv.slice(2);
const cut = words.includes("--") ? words.indexOf("--") : words.length;
const names = cut > 0 ? words.slice(0, cut) : Object.keys(RUNNERS);
const unknown = names.find((name) => !Object.hasOwn(RUNNERS, name));
if (unknown) {
  console.error(`There is no runner "${unknown}". Choose from: ${Object.keys(RUNNERS).join(", ")}.`);
  process.exit(2);
}

function tryLatest(name, scratch) {
  const { tests, install } = RUNNERS[name];
  const overlay = new Overlay(scratch);
  let installed;
  try {
    installed = install(overlay);
  } catch (error) {
    return { line: `${name}: not run, since nothing newer could be had: ${error.message}` };
  }
  const vitest = [
    path.join(ROOT, "node_modules/vitest/vitest.mjs"),
    "run",
    ...tests,
    ...words.slice(cut + 1),
  ];
  const env = { ...process.env, ...installed.env, NEOTEST_TEST_TOOLS: overlay.dir };
  const passed = spawnSync(process.execPath, vitest, { cwd: ROOT, env, stdio: "inherit" }).status === 0;
  return { passed, line: `${name}: ${passed ? "passed" : "FAILED"} with ${installed.version}` };
}

const outcomes = names.map((name) => {
  const scratch = realpathSync(mkdtempSync(path.join(tmpdir(), "neotest-latest-")));
  try {
    return tryLatest(name, scratch);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
});
console.log(`\n${outcomes.map(({ line }) => line).join("\n")}`);
const ran = outcomes.filter(({ passed }) => passed !== undefined);
process.exit(ran.length > 0 && ran.every(({ passed }) => passed) ? 0 : 1);
