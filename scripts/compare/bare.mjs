import { spawnSync } from "node:child_process";
import { closeSync, openSync, readFileSync } from "node:fs";
import path from "node:path";
import { stripVTControlCharacters } from "node:util";

/**
 * One test, as the runner's own report has it.
 * @typedef {object} BareTest
 * @property {string[]} keys From the most exact to the loosest. The runner's `keysOf` gives the plugin's.
 * @property {"passed" | "failed" | "skipped"} status
 * @property {string} [file] The file whose run must include it, from the project's folder.
 * @property {number} [line] Where that file defines it, from 1. The cursor is tried there.
 */

/** Runs the whole suite without the plugin. @returns {Promise<{ tests: BareTest[], failed: boolean }>} */
export async function runBare(options, scratch) {
  const { dir, runner, env, timeout } = options;
  const command = options.command ?? runner.command(options);
  const context = { ...options, report: path.join(scratch, "report"), began: Date.now() };
  const args = runner.reportArguments(context, options.args);
  console.log(`bare: ${command} ${args.join(" ")}`);

  // One file for both streams keeps their order, unless the runner's report is only what goes to stdout.
  const log = path.join(scratch, "bare.log");
  const errorLog = runner.onlyStdout ? path.join(scratch, "bare-errors.log") : log;
  const sinks = [...new Set([log, errorLog])].map((file) => openSync(file, "w"));
  const { status, error } = spawnSync("sh", ["-c", `${command} "$@"`, "sh", ...args], {
    cwd: dir,
    env,
    stdio: ["ignore", sinks[0], sinks.at(-1)],
    timeout: timeout * 1000,
  });
  for (const sink of sinks) closeSync(sink);
  const output = stripVTControlCharacters(readFileSync(log, "utf8"));
  try {
    if (error) throw error;
    const tests = await runner.read({ ...context, output });
    if (tests.length === 0) throw new Error("it reported no test");
    return { tests, failed: status !== 0 || tests.some((test) => test.status === "failed") };
  } catch (cause) {
    const errors = errorLog === log ? "" : readFileSync(errorLog, "utf8");
    throw new Error(
      `${(output + errors).slice(-3000)}\nThe bare run (exit code ${status}) is of no use: ${cause.message}`,
    );
  }
}
