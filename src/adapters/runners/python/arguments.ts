import path from "node:path";
import { foldersUpFrom, isWithin, relativePosix } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { filesOf, pathInFile, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { RunRequest } from "../../contract.ts";
import { moduleName, packageBase } from "./project.ts";

/** The names that select a position. A subtest cannot run alone, and a case's name includes its function's. */
function namesOf(position: Position): string[] {
  const steps = pathInFile(position).filter(({ data }) => !data?.subtest);
  return steps.filter((_, index) => !steps[index + 1]?.data?.case).map(({ name }) => name);
}

/** `otherRoots` are projects with suites of their own, which a run of a folder must not enter. */
export function pytestArguments(request: RunRequest, cwd: string, otherRoots: string[]): string[] {
  const { targets, root } = request;
  // A leading dot keeps a name from being read as an option or an @file.
  const relative = (target: string): string => relativePosix(cwd, target).replace(/^(?=[-@])|^$/, "./");
  const nested = otherRoots.filter((other) =>
    targets.some(({ path: dir }) => dir !== other && isWithin(other, dir)),
  );
  const ignored = nested.map((other) => `--ignore=${relative(other)}`);
  // With no path, pytest applies testpaths.
  if (targets[0]?.id === root && cwd === root) return ignored;

  const unsayable = (target: string): boolean => /\[|::/.test(relative(target));
  if (!targets.some((target) => unsayable(target.path))) {
    return [
      ...ignored,
      ...new Set(targets.map((target) => [relative(target.path), ...namesOf(target)].join("::"))),
    ];
  }
  // pytest would read part of the path as a test's name, so the reporter selects within a folder above.
  const folders = targets.map((target) => foldersUpFrom(target.path).find((dir) => !unsayable(dir)) ?? cwd);
  const selection = JSON.stringify(targets.map((target) => [target.path, ...namesOf(target)]));
  const file = request.machine.writeFile("selection.json", selection);
  return [...ignored, `--neotest-select=${file}`, ...new Set(folders.map(relative))];
}

/** What unittest and Django take: dotted names, with the file and the `sys.path` entry of each. */
export function unittestPlan(
  { targets, root }: RunRequest,
  files: ProjectFiles,
): { labels: string[]; modules: object } {
  const modules: Record<string, { file: string; base: string }> = {};
  const labels = targets.flatMap((target) =>
    filesOf(target).map(({ path: file }) => {
      const dir = path.dirname(file);
      const base = packageBase(files, dir);
      // A folder that is no package is still importable from the root, which keeps equal file names apart.
      const fromRoot = base === dir && !relativePosix(root, dir).includes(".");
      const module = moduleName(fromRoot ? root : base, file);
      modules[module] = { file, base };
      return [module, ...namesOf(target)].join(".");
    }),
  );
  return { labels: [...new Set(labels)], modules };
}

/** Whether unittest could stand in for a missing pytest: it only runs methods of `TestCase` classes. */
export function suitsUnittest(targets: readonly Position[], imports: (file: string) => boolean): boolean {
  const tests = targets.flatMap((target) => subtree(target)).filter(({ type }) => type === "test");
  const paths = new Set(tests.map((test) => test.path));
  return tests.length > 0 && tests.every((test) => test.parent?.type !== "file") && [...paths].some(imports);
}
