// What it costs to follow the changes of a large project.
import { loadavg } from "node:os";
import { run } from "../scripts/project.mjs";
import { inEditor, median, PAUSE_MS } from "./measure.mjs";

const SAVES = 7;

const measure = (plugin, dir, plan) =>
  inEditor(plugin, dir, { ...plan, saves: SAVES, pause_ms: PAUSE_MS }, undefined, { script: "changes.lua" });

export function commitAll(cwd) {
  const author = ["-c", "user.name=bench", "-c", "user.email=bench@example.invalid"];
  run("git", ["init", "-q"], { cwd });
  run("git", ["add", "-A"], { cwd });
  run("git", [...author, "-c", "gc.auto=0", "commit", "-qm", "All files"], { cwd });
}

export function editAndRun(plugin, dir) {
  return { cpu_ms: median(measure(plugin, dir, { scenario: "edit", file: "test_one.py" }).cpu_ms) };
}

export function dimming(plugin, dir) {
  const options = '{ builtin = { python = { runner = "unittest" } } }';
  const { tests, dim_ms, stall_ms } = measure(plugin, dir, { scenario: "dim", file: "shared.py", options });
  const slowest = { slowest_ms: Math.max(...dim_ms), stall_ms: Math.max(...stall_ms) };
  return { tests, dim_ms: median(dim_ms), ...slowest, load: loadavg()[0] };
}
