import { attaching } from "../../src/run/processes/debug.ts";
import { startPiped } from "../../src/run/processes/launch.ts";
import type { Launcher, ProcessEnd } from "../../src/run/types.ts";
import { expect, test } from "../support/index.ts";

const WAITS = "console.log('paused\\n\\x1b[1mready\\x1b[0m\\npaused'); setInterval(() => {}, 1000)";

function attach(code: string, sessionEnd: Promise<ProcessEnd> = new Promise(() => {})) {
  const seen = { sessions: 0, stops: 0 };
  const terminal: Launcher = (command, onOutput) => startPiped(command, process.env, onOutput, onOutput);
  const session: Launcher = () => {
    seen.sessions++;
    return { write() {}, stop: () => void seen.stops++, ended: sessionEnd };
  };
  const command = { command: [process.execPath, "-e", code], cwd: process.cwd() };
  return { seen, running: attaching(terminal, session, [/^ready$/, /^paused$/])(command, () => {}) };
}

test("a command that ends before it is ready, as a failed build does, gets no debugger", async () => {
  const { seen, running } = attach("console.log('ready\\nnot paused'); process.exit(3)");
  expect(await running.ended).toEqual({ code: 3 });
  expect(seen.sessions).toBe(0);
});

test("stop ends both the one session and the process", async () => {
  const { seen, running } = attach(WAITS);
  await expect.poll(() => seen.sessions).toBe(1);
  running.stop();
  await running.ended;
  expect(seen).toEqual({ sessions: 1, stops: 1 });
});

test("a process is not left waiting for a debugger that failed", async () => {
  const { running } = attach(WAITS, Promise.resolve({ code: 1, lost: "no adapter" }));
  expect((await running.ended).lost).toBe("no adapter");
});
