// Starts an editor or a bare runner, and gives its figures.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { ROOT, toolsEnv } from "../scripts/project.mjs";

const TIMEOUT_MS = 300_000;
/** As a user would leave between two runs. The standby loads meanwhile. */
export const PAUSE_MS = 1500;

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** One scenario of scenario.lua in a new editor. Without `cache`, it starts cold. */
export function inEditor(
  plugin,
  cwd,
  plan,
  cache,
  { script = "scenario.lua", timeout = TIMEOUT_MS, env: more } = {},
) {
  const home = mkdtempSync(path.join(tmpdir(), "neotest-bench-"));
  const env = { ...toolsEnv(), ...more, BENCH_PLAN: JSON.stringify({ ...plugin, ...plan }) };
  for (const kind of ["CONFIG", "DATA", "STATE"]) env[`XDG_${kind}_HOME`] = path.join(home, kind);
  env.XDG_CACHE_HOME = cache ?? path.join(home, "CACHE");
  const args = ["--headless", "--noplugin", "-n", "-i", "NONE", "-u", path.join(ROOT, "bench", script)];
  const done = spawnSync("nvim", args, {
    cwd,
    env,
    encoding: "utf8",
    timeout,
    maxBuffer: 2 ** 28,
    stdio: ["ignore", "pipe", "pipe"],
  });
  rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  const line = done.stdout.trim().split("\n").at(-1);
  if (!line?.startsWith("{")) throw new Error(`${plan.scenario} in ${cwd} did not finish: ${done.stderr}`);
  return JSON.parse(line);
}

export function barePytestMs(cwd, target) {
  const began = performance.now();
  const { status } = spawnSync("python3", ["-m", "pytest", target], {
    cwd,
    env: toolsEnv(),
    stdio: ["ignore", "pipe", "pipe"],
  });
  if (status !== 0 && status !== 1) throw new Error(`pytest ${target} exited with ${status}`);
  return performance.now() - began;
}
