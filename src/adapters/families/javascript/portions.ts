import { isWithin, realPath } from "../../../base/paths.ts";
import { filesOf } from "../../../tree/navigate.ts";
import type { Json, Position } from "../../../tree/types.ts";
import type { AdapterContext, RunRequest } from "../../contract.ts";
import { launchOf } from "./launch.ts";
import { objectOf, stringsOf } from "./manifest.ts";
import { projectsAt, scopeTaking } from "./projects.ts";
import type { Project, Runner } from "./runner.ts";

/** The part of a request that one process runs. */
export interface Portion {
  project: Project;
  targets: Position[];
  /** The files at or below the targets that the project is known to take. */
  files: Position[];
  /** Files that the runner may find in the targets' folders, but that are run by something else. */
  without: string[];
}

/** Shares out a request among the projects of its root. `others` are the files of other suites. */
export async function portionsOf(
  context: AdapterContext,
  request: RunRequest,
  runner: Runner,
  others: string[],
): Promise<Portion[]> {
  const projects = await projectsAt(context, runner, request.root);
  const owners = new Map<Position, Project>();
  const files = [...new Set(request.targets.flatMap((target) => filesOf(target)))];
  for (const project of projects) {
    const open = files.filter((file) => !owners.has(file));
    // With only one way to start the runner, its run is the question.
    const asks =
      open.length > 0 && projects.length > 1 && project.config.computed && request.purpose !== "explain";
    const listed = asks ? await askForFiles(context, request, runner, project) : undefined;
    for (const file of open) {
      if (listed ? listed.has(file.path) : scopeTaking(project, file.path)) owners.set(file, project);
    }
  }
  const ownersOf = (target: Position): Project[] => {
    const known = filesOf(target).flatMap((file) => owners.get(file) ?? []);
    return known.length > 0 ? known : [projects[0]];
  };
  const wanted = new Map(request.targets.map((target) => [target, new Set(ownersOf(target))]));
  const taken = [...others];
  return projects.flatMap((project) => {
    const targets = request.targets.filter((target) => wanted.get(target)?.has(project));
    const folders = targets.filter(({ type }) => type === "dir");
    const without = taken.filter((file) => folders.some(({ path }) => isWithin(file, path)));
    const own = files.filter((file) => owners.get(file) === project);
    taken.push(...own.map(({ path }) => path));
    return targets.length > 0 ? { project, targets, files: own, without } : [];
  });
}

/** The runner's own list of a project's files. Nothing if it cannot give one. */
function askForFiles(
  context: AdapterContext,
  request: RunRequest,
  runner: Runner,
  project: Project,
): Promise<Set<string> | undefined> {
  const { root, configFile, invocation } = project;
  const { listing } = runner.commandLine;
  if (!listing) return Promise.resolve(undefined);
  const key = `${runner.name}\0files\0${root}\0${configFile}\0${invocation?.script}\0${invocation?.filters}`;
  return context.files.memo(key, async () => {
    const { program, filters, flags, cwd, env } = await launchOf(context, request, runner, project);
    const [verb = "", ...more] = listing;
    const command = [...program, verb, ...filters, ...more, ...flags];
    try {
      const { code, stdout } = await request.machine.exec({ command, cwd, env });
      const entries: Json[] = JSON.parse(/^\[\s*["{\]].*(?<=\])/ms.exec(stdout)?.[0] ?? "");
      const paths = entries.flatMap((entry) => stringsOf(objectOf(entry).file ?? entry));
      return code === 0 ? new Set(paths.map(realPath)) : undefined;
    } catch {
      return undefined;
    }
  });
}
