import { stripVTControlCharacters } from "node:util";
import { type Machine, type RunSpec, UserError } from "../../adapters/contract.ts";
import type { JsonObject } from "../../tree/types.ts";
import type { Launcher, ProcessEnd, RunningProcess, StrategyStart } from "../types.ts";
import type { EditorStrategies } from "./editor-launcher.ts";
import { LineSplitter } from "./lines.ts";

export interface DebugServices {
  /** The adapter's name. */
  adapter: string;
  machine: Machine;
  start: Omit<StrategyStart, "command" | "cwd" | "env">;
  strategies: EditorStrategies;
  /** Starts a command as the integrated strategy does. */
  terminal: Launcher;
}

/** A debugger normally sees for itself that its process has ended. */
const DETACH_MS = 1000;
const MAX_LINE = 4096;

/** Starts a built-in adapter's process under nvim-dap. */
export function debugLauncher(spec: RunSpec, services: DebugServices): Launcher {
  const { adapter, machine, start, strategies, terminal } = services;
  if (machine.remote && !spec.debug?.relay) {
    throw new UserError(
      `Debugging is not supported for remote ${adapter} tests. ` +
        "Run them without the debugger, or debug them on this machine with remote = false.",
    );
  }
  if (!spec.debug)
    throw new UserError(`The ${adapter} adapter cannot debug this. Run it without the debugger.`);
  const { startAfter, ...debug } = spec.debug;
  const session = strategies.launcher({ ...start, strategy: { debug: debug as JsonObject } });
  return startAfter ? attaching(terminal, session, startAfter) : session;
}

/** Starts the command, then the debugger once the process is ready for it. After a failed build no debugger starts. */
export function attaching(terminal: Launcher, debugSession: Launcher, ready: RegExp[]): Launcher {
  return (command, onOutput) => {
    let session: RunningProcess | undefined;
    let lost: string | undefined;
    let over = false;
    let unseen = ready;
    const lines = new LineSplitter((line) => {
      if (session || over) return;
      const text = stripVTControlCharacters(line);
      unseen = unseen.filter((pattern) => text.search(pattern) < 0);
      if (unseen.length > 0) return;
      // The process's own output is the record; the debugger would only repeat it.
      session = debugSession({ ...command, env: {} }, () => {});
      void session.ended.then((end) => {
        // Without its debugger the process would wait for ever.
        if (over || !end.lost) return;
        lost = end.lost;
        running.stop();
      });
    }, MAX_LINE);
    const running = terminal(command, (chunk) => {
      onOutput(chunk);
      if (!session) lines.write(chunk);
    });
    const ended = running.ended.then((end): ProcessEnd => {
      over = true;
      const detach = setTimeout(() => session?.stop(), DETACH_MS);
      void Promise.resolve(session?.ended).then(() => clearTimeout(detach));
      return lost ? { ...end, lost } : end;
    });
    const stop = (): void => {
      over = true;
      session?.stop();
      running.stop();
    };
    return { ...running, stop, ended };
  };
}
