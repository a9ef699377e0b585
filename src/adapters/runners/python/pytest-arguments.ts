import path from "node:path";
import { foldersUpFrom, relativePosix } from "../../../base/paths.ts";
import { filesOf } from "../../../tree/navigate.ts";
import type { RunRequest } from "../../contract.ts";
import { matchesPath } from "./patterns.ts";
import type { PythonProject } from "./project.ts";
import type { PythonSelection } from "./selection.ts";

/** A test with more cases than this may gain from xdist's workers. */
const FEW_CASES = 20;

/** `ours` select with the reporter's help, and `plain` without it. Neither enters the `nested` projects. */
export function pytestArguments(
  request: RunRequest,
  project: PythonProject,
  { wanted, searched, loose }: PythonSelection,
  cwd: string,
  nested: string[],
): { ours: string[]; plain: string[] } {
  // A leading dot keeps a name from being read as an option or an @file.
  const relative = (target: string): string => relativePosix(cwd, target).replace(/^(?=[-@])|^$/, "./");
  const common = [
    ...nested.map((other) => `--ignore=${relative(other)}`),
    ...unittestNames(request, project),
  ];
  // With no path, pytest applies testpaths.
  const named = (paths: string[]): string[] =>
    searched[0] === request.root && cwd === request.root ? [] : [...new Set(paths)];
  const plain = [
    ...common,
    ...named(wanted.map(({ path: file, names }) => [relative(file), ...names].join("::"))),
  ];

  const unsayable = (target: string): boolean => /\[|::/.test(relative(target));
  const whole = searched[0] === request.root ? wholeRoot(project, cwd) : undefined;
  if (whole && !loose) return { ours: [...common, ...whole], plain };
  if (!loose && !searched.some(unsayable)) return { ours: [...plain], plain };
  const starts = searched.map((target) => foldersUpFrom(target).find((dir) => !unsayable(dir)) ?? cwd);
  const plan = JSON.stringify({ wanted, searched: searched.some(unsayable) ? searched : [] });
  const selector = `--neotest-select=${request.machine.writeFile("selection.json", plan)}`;
  return { ours: [...common, selector, ...named(starts.map(relative))], plain };
}

/** Turns off coverage and workers that the config asks for, where they only cost time. The user's own flags stand. */
export function partialRunFlags({ targets, root, coverage }: RunRequest, args: string[]): string[] {
  const [first] = targets;
  const isOneTest = targets.length === 1 && first?.type === "test" && first.children.length <= FEW_CASES;
  const given = (flag: RegExp): boolean => args.some((arg) => flag.test(arg));
  const flags = [
    ...(first?.id !== root && !coverage && !given(/^--cov/) ? ["--neotest-no-cov"] : []),
    ...(isOneTest && !given(/^(-n|--numprocesses|--dist|--tx)/) ? ["--neotest-no-workers"] : []),
  ];
  return flags.length > 0 ? ["-p", "neotest_pytest_partial", ...flags] : [];
}

/** The arguments with which pytest applies testpaths, also to a member of a workspace. Nothing if the root must be named. */
export function wholeRoot({ root, home, config }: PythonProject, cwd: string): string[] | undefined {
  if (cwd === root) return [];
  return cwd === home && config.testPaths.length > 0 ? [`--neotest-within=${root}`] : undefined;
}

/** Where pytest only stands in for unittest, it is told of the files that unittest would take, such as tests.py. */
function unittestNames({ targets }: RunRequest, { runner, config, pattern }: PythonProject): string[] {
  if (runner !== "auto") return [];
  const names = targets
    .flatMap((target) => (target.type === "dir" ? filesOf(target) : []))
    .map((file) => path.basename(file.path))
    .filter(
      (name) => /^\w+\.py$/.test(name) && matchesPath(name, [pattern]) && !matchesPath(name, config.files),
    );
  return names.length > 0 ? ["-o", `python_files=${[...config.files, ...new Set(names)].join(" ")}`] : [];
}
