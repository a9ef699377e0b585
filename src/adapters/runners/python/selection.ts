import { fileOf, pathInFile, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { RunRequest } from "../../contract.ts";
import type { PositionData, UnlistedData } from "./listing.ts";

/** What reporters/python/neotest_selection.py looks for among the collected tests. */
export type WantedTest = {
  path: string;
  names: string[];
  /** Only the test around this row, if there is one. */
  row?: number;
  /** The class is a mixin, so its subclasses in any file count. */
  anywhere?: boolean;
  /** The test is a function outside any class. */
  function?: boolean;
};

export interface PythonSelection {
  wanted: WantedTest[];
  /** The files and folders for the runner to collect. */
  searched: string[];
  /** The runner's own names for the tests may differ, so the reporter has to choose among them. */
  loose: boolean;
  /** The selection is only what is at the cursor, which is less than the target. */
  narrowed: boolean;
}

const marksOf = ({ data }: Position): PositionData => data ?? {};

/** The names that select a position. A subtest cannot run alone, and a case's name replaces its parent's. */
function namesOf(position: Position): string[] {
  const steps = pathInFile(position).filter(({ data }) => !data?.subtest);
  return steps.filter((_, index) => !steps[index + 1]?.data?.case).map(({ name }) => name);
}

export function selectionOf(request: RunRequest, isTestFile: (file: string) => boolean): PythonSelection {
  const { targets, cursor } = request;
  const region = cursor?.data as UnlistedData | undefined;
  if (cursor && region?.names.length) {
    const { path } = targets[0] as Position;
    const { names, mixin } = region;
    return {
      wanted: [mixin ? { path, names, anywhere: true } : { path, names, row: cursor.row }],
      searched: mixin ? subclassHomes(request, path, mixin, isTestFile(path)) : [path],
      loose: true,
      narrowed: true,
    };
  }
  // pytest's command line would split a name such as pytest-describe gives to shared behaviour.
  const isLoose = (step: Position): boolean =>
    !!(marksOf(step).loose || marksOf(step).doctest) || (step.name.includes("::") && !marksOf(step).case);
  return {
    wanted: targets.map((target) => ({
      path: target.path,
      names: namesOf(target),
      function: pathInFile(target)[0]?.type === "test" || undefined,
    })),
    searched: [...new Set(targets.map(({ path }) => path))],
    loose: targets.some((target) => pathInFile(target).some(isLoose)),
    narrowed: false,
  };
}

/** If no listed class extends the mixin, the whole suite must be searched for its subclasses. */
function subclassHomes(
  { report, root }: RunRequest,
  file: string,
  { name, usedHere }: NonNullable<UnlistedData["mixin"]>,
  isTestFile: boolean,
): string[] {
  const subclasses = subtree(report.root).filter((node) =>
    marksOf(node).baseClasses?.includes(`${file}::${name}`),
  );
  const homes = subclasses.flatMap((subclass) => fileOf(subclass)?.path ?? []);
  if (homes.length === 0) return [usedHere && isTestFile ? file : root];
  return [...new Set([...(isTestFile ? [file] : []), ...homes])];
}
