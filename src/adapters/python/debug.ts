import type { Machine, RunSpec } from "../contract.ts";

/** The command and debugger configuration that run a Python program under debugpy. */
export function underDebugpy(
  _machine: Machine,
  python: string[],
  program: string,
  args: string[],
): Pick<RunSpec, "command" | "debug"> {
  return {
    command: [...python, program, ...args],
    debug: {
      configuration: {
        type: "python",
        request: "launch",
        name: "Neotest",
        python,
        program,
        args,
        console: "internalConsole",
        redirectOutput: true,
      },
      alternatives: [{ type: "debugpy" }],
      needs: "debugpy (nvim-dap-python sets it up)",
    },
  };
}
