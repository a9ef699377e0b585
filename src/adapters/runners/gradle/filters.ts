import { isWithin, relativePosix } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { type Selector, selectorsOf, type TargetGroup } from "../../families/jvm/selection.ts";
import type { TestTask } from "./tasks.ts";

/**
 * Whether a folder among the targets holds all that the task runs. A group with no targets stands for the whole task.
 */
export function coversTask({ owner, targets }: TargetGroup<TestTask>): boolean {
  const holds = (dir: string): boolean =>
    targets.some((target) => target.type === "dir" && isWithin(dir, target.path));
  const covered = holds(owner.projectDir) || (owner.sourceDirs.length > 0 && owner.sourceDirs.every(holds));
  return covered || targets.length === 0;
}

export function filtersOf(
  files: ProjectFiles,
  { owner, targets }: TargetGroup<TestTask>,
  atCursor?: Selector,
): string[] {
  const patternOf = ({ className, method }: Selector): string =>
    method ? `${className}.${method}` : className;
  const patterns = targets.flatMap((target) => {
    const starts =
      target.type === "dir" ? owner.sourceDirs.flatMap((dir) => startsIn(files, dir, target.path)) : [];
    // Kotlin's packages need not match their folders.
    const named = (atCursor ? [atCursor] : selectorsOf(target)).map(patternOf);
    return [
      ...starts.map((start) => `${start}*`),
      ...named.filter((one) => !starts.some((start) => one.startsWith(start))),
    ];
  });
  return [...new Set(patterns)].flatMap((pattern) => ["--tests", pattern]);
}

/** The name prefixes of the classes, listed or not, that a source folder has in `folder`. */
function startsIn(files: ProjectFiles, root: string, folder: string): string[] {
  if (isWithin(root, folder))
    return [...files.list(root)].filter((name) => !name.includes(".")).map((name) => `${name}.`);
  return isWithin(folder, root) ? [`${relativePosix(root, folder).replaceAll("/", ".")}.`] : [];
}
