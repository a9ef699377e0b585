import { realPath } from "../../../base/paths.ts";
import type { Json, Position } from "../../../tree/types.ts";
import { type AdapterContext, type RunRequest, UserError } from "../../contract.ts";
import { launchOf } from "./launch.ts";
import { objectOf, stringsOf } from "./manifest.ts";
import type { Project, Runner } from "./runner.ts";

/** Whether a project takes each of some files, by the runner's own list. Nothing if it cannot give one. */
export async function askForFiles(
  context: AdapterContext,
  request: RunRequest,
  runner: Runner,
  project: Project,
  files: Position[],
): Promise<Map<string, boolean> | undefined> {
  const { root, configFile, invocation } = project;
  const key = `${runner.name}\0files\0${root}\0${configFile}\0${invocation?.script}\0${invocation?.filters}`;
  const answers = context.files.memo(key, () => new Map<string, boolean>());
  // A file that has no answer yet may be newer than the last list.
  if (files.every(({ path }) => answers.has(path))) return answers;
  const [verb, ...more] = runner.commandLine.listing ?? [];
  if (!verb) return undefined;
  try {
    const { program, filters, flags, cwd, env } = await launchOf(context, request, runner, project);
    const command = [...program, verb, ...filters, ...more, ...flags];
    const { code, stdout } = await request.machine.exec({ command, cwd, env });
    if (code !== 0) return undefined;
    const entries: Json[] = JSON.parse(/^\[\s*["{\]].*(?<=\])/ms.exec(stdout)?.[0] ?? "");
    for (const { path } of files) answers.set(path, false);
    for (const entry of entries)
      for (const path of stringsOf(objectOf(entry).file ?? entry)) answers.set(realPath(path), true);
    return answers;
  } catch (error) {
    // A runner that is not installed there takes nothing.
    return error instanceof UserError ? new Map() : undefined;
  }
}
