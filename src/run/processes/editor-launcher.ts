import { messageOf } from "../../base/text.ts";
import type { Launcher, StrategyStart } from "../types.ts";

export interface EditorStrategyCalls {
  run(start: StrategyStart): Promise<number>;
  stop(process: number): void;
}

/** Starts processes through a strategy written in Lua, which sends their output back. */
export class EditorStrategies {
  private readonly listeners = new Map<number, (chunk: Buffer) => void>();

  constructor(private readonly editor: EditorStrategyCalls) {}

  launcher(start: Omit<StrategyStart, "command" | "cwd" | "env">): Launcher {
    const launch: Launcher = (command, onOutput) => {
      this.listeners.set(start.process, onOutput);
      const ended = this.editor
        .run({ ...start, ...command })
        .then(
          (code) => ({ code }),
          (error) => ({ code: 1, lost: messageOf(error) }),
        )
        .finally(() => this.listeners.delete(start.process));
      // The strategy handles attaching by itself, so no keys are written here.
      return { write: () => {}, stop: () => this.editor.stop(start.process), ended };
    };
    return Object.assign(launch, { noInput: true });
  }

  output(process: number, chunk: Buffer): void {
    this.listeners.get(process)?.(chunk);
  }
}
