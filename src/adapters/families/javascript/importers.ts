import type { ProjectFiles } from "../../../base/project-files.ts";
import { filesOf } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { importedFiles } from "./imports.ts";
import type { ProjectTargets } from "./project-targets.ts";
import { matchingScope } from "./projects.ts";

/**
 * For targets that the runner does not take, the test files that import them, with the words that tell the user.
 * Nothing unless every target is imported by one.
 */
export async function throughImporters(
  files: ProjectFiles,
  root: Position,
  given: ProjectTargets,
): Promise<{ projectTargets: ProjectTargets; reason: string } | undefined> {
  const wanted = new Set(given.targets.map(({ path }) => path));
  const unreached = new Set(wanted);
  const imports = new Map<string, string[]>();
  const importers: Position[] = [];
  for (const file of filesOf(root)) {
    if (wanted.has(file.path) || !matchingScope(given.project, file.path)) continue;
    const reached = new Set([file.path]);
    for (const module of reached) {
      if (!imports.has(module)) imports.set(module, await importedFiles(files, module));
      for (const imported of imports.get(module) ?? []) reached.add(imported);
    }
    if ([...wanted].some((one) => reached.has(one))) importers.push(file);
    for (const one of wanted) if (reached.has(one)) unreached.delete(one);
  }
  if (unreached.size > 0) return undefined;
  const namesOf = (positions: Position[]): string =>
    [...new Set(positions.map(({ name }) => name))].join(", ");
  return {
    projectTargets: { ...given, targets: importers, files: importers },
    reason: `${namesOf(given.targets.flatMap((target) => filesOf(target)))} is only loaded through ${namesOf(importers)}, so all of that runs.`,
  };
}
