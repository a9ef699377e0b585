import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { vi } from "vitest";
import { type Editor, isAlive } from "../support/index.ts";

export const LOGGED = "log_level = vim.log.levels.INFO";

export function logOf(editor: Editor): string {
  const file = path.join(editor.home, "STATE/nvim/neotest.log");
  const moved = path.join(editor.home, "STATE/nvim/logs/neotest.log");
  return [file, moved].map((one) => (existsSync(one) ? readFileSync(one, "utf8") : "")).join("");
}

/** Runs, and gives what became of the standby that follows: its process id, or why there is none. */
export async function runAndWait(
  editor: Editor,
  ...args: Parameters<Editor["run"]>
): Promise<number | string> {
  const outcomes = () => [...logOf(editor).matchAll(/is ready, as process (\d+)|is not possible: (.*)/g)];
  const before = outcomes().length;
  await editor.run(...args);
  // One that started during the run may have been replaced at its end.
  const current = () =>
    outcomes()
      .slice(before)
      .findLast(([, pid]) => !pid || isAlive(Number(pid)));
  const [, pid, reason = ""] = await vi.waitUntil(current, {
    timeout: 60_000,
    interval: 25,
  });
  return pid ? Number(pid) : reason;
}
