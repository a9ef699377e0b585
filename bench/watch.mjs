// How soon a save starts the runner and gives its result, and what an idle watch costs.
import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { ROOT, toolsEnv } from "../scripts/project.mjs";
import { median, PAUSE_MS } from "./measure.mjs";

const MODULES = 200;
const SAMPLES = 5;
const IDLE_SECONDS = 2;

/** A test that reaches every module, as each imports two more. */
function writeProject(dir) {
  const files = { "pytest.ini": "[pytest]\n", "test_a.py": "import app.m0\n\ndef test_a():\n    pass\n" };
  for (let index = 0; index < MODULES; index++) {
    const imports = [2 * index + 1, 2 * index + 2].filter((next) => next < MODULES);
    files[`app/m${index}.py`] = imports.map((next) => `import app.m${next}\n`).join("");
  }
  mkdirSync(path.join(dir, "app"), { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(dir, name), text);
}

/** Milliseconds of CPU that a process has used, on all its threads. */
function cpuMs(pid) {
  if (process.platform === "linux") {
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
    return (Number(fields[11]) + Number(fields[12])) * 10;
  }
  const time = spawnSync("ps", ["-o", "time=", "-p", String(pid)], { encoding: "utf8" }).stdout;
  return time.split(":").reduce((total, part) => total * 60 + Number(part), 0) * 1000;
}

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** The medians of five: from a save in the editor or outside it to the runner's start and its result, and idle CPU. */
export async function measureWatch() {
  const scratch = realpathSync(mkdtempSync(path.join(tmpdir(), "neotest-bench-")));
  const cwd = path.join(scratch, "project");
  writeProject(cwd);
  const homes = ["CONFIG", "DATA", "STATE", "CACHE"].map((kind) => [
    `XDG_${kind}_HOME`,
    path.join(scratch, kind),
  ]);
  const editor = spawn(
    process.env.NVIM_BIN ?? "nvim",
    ["--clean", "--headless", "-n", "-S", path.join(ROOT, "bench/watch.lua")],
    {
      cwd,
      env: {
        ...toolsEnv(),
        ...Object.fromEntries(homes),
        BENCH_ROOT: ROOT,
        BENCH_FILE: `app/m${MODULES - 1}.py`,
        BENCH_SAMPLES: SAMPLES,
        BENCH_PAUSE_MS: PAUSE_MS,
      },
      stdio: ["ignore", "pipe", "pipe"],
    },
  );
  let said = "";
  editor.stderr.on("data", (text) => {
    said += text;
  });
  const exited = new Promise((resolve) => editor.on("close", resolve));
  try {
    const { pids, ...latencies } = await new Promise((resolve, reject) => {
      editor.stdout.once("data", (line) => resolve(JSON.parse(line)));
      editor
        .on("error", reject)
        .on("close", () => reject(new Error(`The editor ended before it had measured:\n${said}`)));
    });
    // What the last run left to do, such as storing its results, is not the watch's.
    await pause(3000);
    const used = () => pids.reduce((total, pid) => total + cpuMs(pid), 0);
    const idle = [];
    while (idle.length < SAMPLES) {
      const before = used();
      await pause(IDLE_SECONDS * 1000);
      idle.push((used() - before) / (IDLE_SECONDS * 10));
    }
    return {
      watchedFiles: latencies.files,
      saveToStartMs: Math.round(median(latencies.inside.start)),
      saveToResultMs: Math.round(median(latencies.inside.result)),
      outsideWriteToStartMs: Math.round(median(latencies.outside.start)),
      outsideWriteToResultMs: Math.round(median(latencies.outside.result)),
      idleCpuPercent: median(idle),
    };
  } finally {
    editor.kill();
    await exited;
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
}
