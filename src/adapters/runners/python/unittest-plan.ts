import path from "node:path";
import { foldersUpFrom, isWithin, relativePosix } from "../../../base/paths.ts";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import { filesOf } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { RunRequest } from "../../contract.ts";
import { type PythonProject, packageBase } from "./project.ts";
import { valuesOf } from "./script.ts";
import type { PythonSelection } from "./selection.ts";

/** What one process of unittest or Django loads. The reporter then keeps only the wanted tests. */
export interface Load {
  /** The folder that unittest names modules from. */
  top: string;
  starts: string[];
  /** Files that are reached through their package's `load_tests`. */
  packaged: string[];
  targets?: Position[];
}

/** Where projects tell `unittest discover` to start. */
const USUAL_START = /(^|\/)(src|lib)$|(^|\/)(\w+_|unit)?tests?(_\w+)?(\/|$)/i;

export function djangoLoad(files: ProjectFiles, { root }: RunRequest, { searched }: PythonSelection): Load {
  return { top: root, starts: [...new Set(searched.map((entry) => startOf(files, entry)))], packaged: [] };
}

/**
 * One load for each top folder, since `unittest discover` accepts only one, and modules under two folders may share a
 * name.
 */
export function unittestLoads(
  files: ProjectFiles,
  request: RunRequest,
  project: PythonProject,
  { searched, narrowed }: PythonSelection,
  args: string[],
): Load[] {
  const { root, report } = request;
  const given = (...flags: string[]): string[] =>
    valuesOf(args, ...flags).map((dir) => path.resolve(root, dir));
  const [start, top] = [given("-s", "--start-directory").at(-1), given("-t", "--top-level-directory").at(-1)];
  const listedIn = (entry: string): Position[] => {
    const position = report.position(entry);
    return position
      ? filesOf(position).filter((file) => project.isTestFile(file.path) || file === position)
      : [];
  };
  const baseOf = (entry: string): string =>
    packageBase(files, entry.endsWith(".py") ? path.dirname(entry) : entry);
  const topOf = (entry: string): string => {
    const named = top ?? start;
    const base = baseOf(entry);
    if (
      named &&
      isWithin(entry, named) &&
      (top || !isWithin(named, base) || named === base || entry === start)
    )
      return named;
    // A relative import needs the folder to be a package, if only a namespace.
    const relative = (file: Position): boolean =>
      path.dirname(file.path) === base && /^from \./m.test(readText(file.path) ?? "");
    return isWithin(base, root) && listedIn(entry).some(relative) ? root : base;
  };
  const spread = (entry: string): string[] => {
    if (start && isWithin(start, entry)) return [start];
    const bases = new Set(listedIn(entry).map((file) => baseOf(file.path)));
    const inPackage = (dir: string): boolean =>
      foldersUpFrom(dir).some((above) => isWithin(above, root) && files.list(above).has("__init__.py"));
    const below = [...bases].filter(
      (base) => !isWithin(entry, base) && USUAL_START.test(relativePosix(root, base)) && !inPackage(base),
    );
    return below.length > 0 && !bases.has(baseOf(entry)) ? below : [entry, ...below];
  };

  const loads = new Map<string, Load & { targets: Position[] }>();
  for (const entry of searched.flatMap(spread)) {
    const [from, named] = [startOf(files, entry), topOf(entry)];
    const load = loads.get(named) ?? { top: named, starts: [], packaged: [], targets: [] };
    loads.set(named, load);
    if (!load.starts.includes(from)) load.starts.push(from);
    if (from !== entry && entry.endsWith(".py")) load.packaged.push(entry);
    const inside = request.targets.filter((target) => target.type !== "dir" && target.path === entry);
    load.targets.push(
      ...(inside.length > 0 ? inside : listedIn(entry).filter((file) => baseOf(file.path) === baseOf(entry))),
    );
  }
  const divided = loads.size > 1 && !narrowed;
  return [...loads.values()].map((load) => ({
    ...load,
    targets: divided && load.targets.length > 0 ? load.targets : undefined,
  }));
}

/** Where all test files are named `*_test.py`, as with absl, discovery needs to be told. */
export function patternFlags({ report }: RunRequest, { isTestFile }: PythonProject): string[] {
  const listed = filesOf(report.root).filter((file) => isTestFile(file.path));
  return listed.length > 0 && listed.every(({ name }) => name.endsWith("_test.py"))
    ? ["-p", "*_test.py"]
    : [];
}

/** The outermost package around a file or folder that loads its own tests, and may prepare for them. */
function startOf(files: ProjectFiles, entry: string): string {
  const way = foldersUpFrom(path.dirname(entry));
  const packages = way.slice(0, way.indexOf(packageBase(files, path.dirname(entry))));
  return (
    packages.findLast((dir) =>
      /^(def load_tests\b|load_tests\s*=|from .* import .*\bload_tests\b)/m.test(
        files.text(path.join(dir, "__init__.py")) ?? "",
      ),
    ) ?? entry
  );
}
