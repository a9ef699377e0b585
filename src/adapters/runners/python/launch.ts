import type { Position } from "../../../tree/types.ts";
import type { AdapterContext, LaunchRequest } from "../../contract.ts";
import { runOptions } from "../../shared/options.ts";
import type { PythonProject } from "./project.ts";
import type { PythonRunner, Script } from "./script.ts";

/** How to start a runner: as the project's script does, with the user's options on top. */
export async function launchOf(
  context: AdapterContext,
  request: LaunchRequest,
  project: PythonProject,
  runner: PythonRunner,
  strategy: string,
): Promise<{ cwd: string; env: Record<string, string>; args: string[]; script?: Script }> {
  const { id, type, name, path } = request.targets[0] as Position;
  const options = await runOptions(context, request, [runner, { id, type, name, path }, strategy]);
  const script = project.script?.runner === runner ? project.script : undefined;
  const ambient = await request.machine.environment();
  const variables = Object.entries(script?.env ?? {}).filter(([variable]) => ambient[variable] === undefined);
  return {
    cwd: options.cwd ?? (runner === "pytest" ? project.home : project.root),
    env: { ...Object.fromEntries(variables), ...options.env },
    args: [...(script?.args ?? []), ...options.args],
    script,
  };
}
