// What the project's scripts share: where things are, and how to run a program.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = path.dirname(path.dirname(fileURLToPath(import.meta.url)));
export const TOOLS = path.join(ROOT, ".tools");
export const TOOLS_BIN = path.join(TOOLS, "bin");

/** The environment in which the programs in .tools/bin come first. */
export function toolsEnv() {
  return { ...process.env, PATH: `${TOOLS_BIN}${path.delimiter}${process.env.PATH}` };
}

/** Runs a program with its output on stderr, and throws if it fails. */
export function run(program, args, options = {}) {
  const done = spawnSync(program, args, { cwd: ROOT, env: toolsEnv(), stdio: ["ignore", 2, 2], ...options });
  if (done.status !== 0) {
    throw new Error(
      `${program} ${args.join(" ")} failed: ${done.error?.message ?? `exit code ${done.status}`}`,
    );
  }
}

/** What a program prints, or nothing if it is missing or fails. */
export function outputOf(program, args) {
  const done = spawnSync(program, args, { cwd: ROOT, env: toolsEnv(), encoding: "utf8" });
  return done.status === 0 ? done.stdout : undefined;
}
