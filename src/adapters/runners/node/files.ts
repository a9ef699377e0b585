import { readdir } from "node:fs/promises";
import path from "node:path";
import { sourceOf } from "../../../../reporters/javascript/source-maps.cjs";
import { filesOf } from "../../../tree/navigate.ts";
import type { PlannerInput } from "../../families/javascript/plan.ts";
import { matchingScope } from "../../families/javascript/projects.ts";

const TYPESCRIPT = /\.[cm]?ts$/;

/**
 * The files to pass to Node, with compiled output in place of its source. Folders and globs are expanded here, because
 * Node's versions treat them differently.
 */
export async function filesToRun(
  { projectTargets }: PlannerInput,
  typeScript: () => Promise<boolean>,
): Promise<string[]> {
  const { project, targets, without } = projectTargets;
  const { invocation } = project;
  const files = new Set(projectTargets.files.map((file) => file.path));
  for (const target of targets) {
    // Where no script starts the runner, only a file that imports `node:test` is a test file.
    if (target.type !== "dir" || !invocation) for (const file of filesOf(target)) files.add(file.path);
    else for (const file of await filesBelow(target.path)) if (matchingScope(project, file)) files.add(file);
  }
  for (const file of without) files.delete(file);
  const named = new Set(targets.map((target) => target.path));
  const searched = invocation?.filters.length === 0 ? [...files].filter((file) => !named.has(file)) : [];
  const typed = searched.filter((file) => TYPESCRIPT.test(file));
  if (typed.length > 0 && !(await typeScript())) for (const file of typed) files.delete(file);
  // Without a loader, a TypeScript file cannot run as it is, so its compiled output runs.
  const runsAsItIs = async (file: string): Promise<boolean> =>
    matchingScope(project, file) !== undefined && (!TYPESCRIPT.test(file) || (await typeScript()));
  const listed = invocation ? targets.flatMap((target) => filesOf(target)) : [];
  const verdicts = await Promise.all(listed.map((file) => runsAsItIs(file.path)));
  const sources = new Set(listed.flatMap((file, at) => (verdicts[at] ? [] : file.path)));
  for (const output of sources.size > 0 ? await filesBelow(project.root) : []) {
    const source = matchingScope(project, output) && sourceOf(output);
    if (source && sources.has(source)) files.add(output).delete(source);
  }
  return [...files].sort();
}

async function filesBelow(dir: string): Promise<string[]> {
  const entries = await readdir(dir, { withFileTypes: true }).catch(() => []);
  const found = entries
    .filter(({ name }) => !/^(\.|node_modules$)/.test(name))
    .map((entry) =>
      entry.isDirectory() ? filesBelow(path.join(dir, entry.name)) : [path.join(dir, entry.name)],
    );
  return (await Promise.all(found)).flat();
}
