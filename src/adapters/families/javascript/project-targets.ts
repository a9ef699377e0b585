import { isWithin } from "../../../base/paths.ts";
import { filesOf } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { AdapterContext, RunRequest } from "../../contract.ts";
import { filesCollected } from "./listing.ts";
import { offerOf } from "./ownership.ts";
import { matchingScope, projectsAt } from "./projects.ts";
import type { Project, Runner } from "./runner.ts";

/** The part of a request that one process runs. */
export interface ProjectTargets {
  project: Project;
  targets: Position[];
  /** The files at or below the targets that the project is known to collect. */
  files: Position[];
  /** Files that the runner may find in the targets' folders, but that are run by something else. */
  without: string[];
}

/** Divides a request among the projects of its root. `others` are the files of other suites. */
export async function targetsByProject(
  context: AdapterContext,
  request: RunRequest,
  runner: Runner,
  others: string[],
): Promise<ProjectTargets[]> {
  const { root, targets: all, purpose, report } = request;
  const files = [...new Set(all.flatMap((target) => filesOf(target)))];
  const own = await projectsAt(context, runner, root);
  const guessed = own.some(({ config }) => config.hasUnknownMembers);
  const offers = guessed ? await Promise.all(files.map(({ path }) => offerOf(context, runner, path))) : [];
  // Projects that were assumed to be members get the files that the workspace turns out not to have.
  const projects = [...new Set([...own, ...offers.flatMap(({ project }) => project ?? [])])];
  const isDoubtful = ({ config }: Project, file: string): boolean => {
    const matching = own.filter((project) => matchingScope(project, file));
    if (guessed || matching.length === 0) return config.computed;
    // Members that a flag chooses may have names that are not written out.
    return matching.length > 1 && (config.computed || config.members !== undefined);
  };
  const owners = new Map<Position, Project>();
  for (const project of projects) {
    const isOwn = own.includes(project);
    const open = files.filter((file, at) => !owners.has(file) && (isOwn || offers[at]?.project === project));
    const paths = open.map(({ path }) => path);
    // With only one way to start the runner, there is no need to list files first: the run itself shows them.
    const doubt =
      projects.length > 1 && purpose !== "explain" && paths.some((file) => isDoubtful(project, file));
    const collected = isOwn
      ? await filesCollected(context, request, runner, project, paths, doubt)
      : undefined;
    for (const file of open) if (collected?.has(file.path) ?? true) owners.set(file, project);
  }
  const ownersOf = (target: Position): Project[] => {
    const known = filesOf(target).flatMap((file) => owners.get(file) ?? []);
    return known.length > 0 ? known : [own[0]];
  };
  const wanted = new Map(all.map((target) => [target, new Set(ownersOf(target))]));
  const assigned = [...others];
  return projects.flatMap((project) => {
    const targets = all
      .filter((target) => wanted.get(target)?.has(project))
      .map((target) =>
        isWithin(target.path, project.root) ? target : (report.position(project.root) ?? target),
      );
    const folders = targets.filter(({ type }) => type === "dir");
    const without = assigned.filter((file) => folders.some(({ path }) => isWithin(file, path)));
    const its = files.filter((file) => owners.get(file) === project);
    assigned.push(...its.map(({ path }) => path));
    return targets.length > 0 ? { project, targets, files: its, without } : [];
  });
}
