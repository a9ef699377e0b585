import { type Machine, type RunSpec, UserError } from "../adapters/contract.ts";
import type { EditorStrategies } from "./editor-launcher.ts";
import type { Launcher, StrategyStart } from "./types.ts";

export interface DebugServices {
  /** The adapter's name. */
  adapter: string;
  machine: Machine;
  start: Omit<StrategyStart, "command" | "cwd" | "env">;
  strategies: EditorStrategies;
  /** Starts a command as the integrated strategy does. */
  terminal: Launcher;
}

/** Starts a built-in adapter's process under nvim-dap. */
export function debugLauncher(_spec: RunSpec, { adapter }: DebugServices): Launcher {
  throw new UserError(`The ${adapter} adapter cannot debug.`);
}
