import path from "node:path";
import { foldersUpFrom } from "../../../base/paths.ts";
import { type AdapterContext, type LaunchRequest, UserError } from "../../contract.ts";
import type { Invocation } from "./invocations.ts";
import { dependsOn, manifestAt } from "./manifest.ts";
import type { Runner } from "./runner.ts";

const INSTALLERS = { "pnpm-lock.yaml": "pnpm", "yarn.lock": "yarn", "bun.lock": "bun", "bun.lockb": "bun" };

/** The words that start the runner, inside what its script puts around it. */
export async function programOf(
  context: AdapterContext,
  request: LaunchRequest,
  runner: Runner,
  script: Invocation | undefined,
  fill: (words: string[]) => string[],
): Promise<string[]> {
  const [name = runner.name, ...verbs] = script?.starter ?? [];
  const [wrapper, ...before] = fill(script?.wrapper ?? []);
  const entry = fill(script?.entry ? [script.entry] : []);
  const own = entry.length > 0 ? entry : await findProgram(context, request, runner, name);
  // Without the file that it was to be given, `node` has nothing to start.
  if (!wrapper || (script?.entry && entry.length === 0)) return [...own, ...verbs];
  const outer = await findProgram(context, request, runner, wrapper);
  return [...outer, ...before, ...own, ...verbs];
}

/** The words that start a package's program: from the nearest node_modules, through Yarn's Plug'n'Play, or on PATH. */
async function findProgram(
  { files }: AdapterContext,
  { root, machine }: LaunchRequest,
  runner: Runner,
  program: string,
): Promise<string[]> {
  if (program === "node") return [program];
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
    `${program === runner.name ? runner.title : program} is not installed for ${root}: no node_modules/.bin/${program} is there or above it. ` +
      `Run \`${installer} install\`, or set builtin.${runner.name}.command.`,
  );
}
