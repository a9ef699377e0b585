import path from "node:path";
import { foldersUpFrom } from "../../../base/paths.ts";
import { type AdapterContext, type DebugLaunch, type RunRequest, UserError } from "../../contract.ts";
import type { RunOptions } from "../../shared/options.ts";
import { dependsOn, manifestAt } from "./manifest.ts";
import { configArgument } from "./projects.ts";
import type { Project, Runner } from "./runner.ts";

const INSTALLERS = { "pnpm-lock.yaml": "pnpm", "yarn.lock": "yarn", "bun.lock": "bun", "bun.lockb": "bun" };

/** The words that start a package's program: from the nearest node_modules, through Yarn's Plug'n'Play, or on PATH. */
export async function findProgram(
  { files }: AdapterContext,
  { root, machine }: RunRequest,
  runner: Runner,
  program: string = runner.name,
): Promise<string[]> {
  const installed = await machine.which(
    foldersUpFrom(root).map((dir) => path.join(dir, "node_modules", ".bin", program)),
  );
  if (installed) return [installed];
  if (files.findUp(root, [".pnp.cjs", ".pnp.js"])) {
    const hoisted = !dependsOn(manifestAt(files, root), program);
    return ["yarn", "run", ...(hoisted ? ["--top-level"] : []), "--binaries-only", program];
  }
  const global = await machine.which([program]);
  if (global) return [global];
  const lockfile = path.basename(files.findUp(root, Object.keys(INSTALLERS)) ?? "");
  const installer = INSTALLERS[lockfile as keyof typeof INSTALLERS] ?? "npm";
  throw new UserError(
    `${runner.title} is not installed for ${root}: no node_modules/.bin/${program} is there or above it. ` +
      `Run \`${installer} install\`, or set builtin.${runner.name}.command.`,
  );
}

/** Names the config where the runner would not find it. A `command` of the user's may already do so. */
export function configArguments({ configFile, configIsNamed, root }: Project, options: RunOptions): string[] {
  if (!configFile || options.command || configArgument(options.args) !== undefined) return [];
  const elsewhere =
    options.cwd !== undefined && options.cwd !== root && path.basename(configFile) !== "package.json";
  return configIsNamed || (elsewhere && !/workspace|projects/.test(path.basename(configFile)))
    ? [`--config=${configFile}`]
    : [];
}

export function notesOn({ root, reason, configFile }: Project): string[] {
  return [`Root: ${root} (${reason})`, `Config: ${configFile ?? "none"}`];
}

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
    needs: "js-debug (vscode-js-debug), registered with nvim-dap as pwa-node",
  };
}
