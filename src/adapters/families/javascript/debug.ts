import type { DebugLaunch } from "../../contract.ts";

/** js-debug attaches to every Node process below the one that it starts, so a shell shim or `yarn` will do. */
export function underJsDebug([program, ...args]: string[]): DebugLaunch {
  return {
    configuration: {
      type: "pwa-node",
      request: "launch",
      name: "Neotest",
      runtimeExecutable: program,
      runtimeArgs: args,
      console: "internalConsole",
      outputCapture: "std",
      autoAttachChildProcesses: true,
      resolveSourceMapLocations: ["**", "!**/node_modules/**"],
      skipFiles: ["<node_internals>/**", "**/node_modules/**"],
    },
    needs: "vscode-js-debug (Mason's js-debug-adapter)",
  };
}
