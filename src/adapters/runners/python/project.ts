import path from "node:path";
import { foldersUpFrom, isWithin, relativePosix } from "../../../base/paths.ts";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import type { AdapterContext, Claim } from "../../contract.ts";
import { wordsOf } from "../../shared/options.ts";
import { fnmatch, matchesPath } from "./patterns.ts";
import { PYTEST_CONFIGS, type PytestConfig, pytestConfig } from "./pytest-config.ts";

export const ROOT_MARKERS = [...PYTEST_CONFIGS, "setup.py", "manage.py", "Pipfile"];

export interface PythonProject {
  root: string;
  /** "auto" is pytest where the interpreter has it, else unittest. */
  runner: "pytest" | "unittest" | "django" | "auto";
  /** Why that runner. */
  reason: string;
  config: PytestConfig;
  doctestModules: boolean;
  doctestGlobs: string[];
}

export function markedRoot(files: ProjectFiles, dir: string): string | undefined {
  const marker = files.findUp(dir, ROOT_MARKERS);
  const repository = files.findUp(dir, [".git"]);
  const [marked, top] = [marker && path.dirname(marker), repository && path.dirname(repository)];
  return marked && (!top || isWithin(marked, top)) ? marked : undefined;
}

/** With no marker file, the project is the repository, the working folder, or the file's top package. */
export function rootOf({ files, cwd }: AdapterContext, dir: string): string {
  const repository = files.findUp(dir, [".git"]);
  const unmarked = (): string =>
    isWithin(dir, cwd) && path.dirname(cwd) !== cwd ? cwd : packageBase(files, dir);
  return markedRoot(files, dir) ?? (repository ? path.dirname(repository) : unmarked());
}

/** The folder that must be on `sys.path` for a module in `dir` to be imported with its packages. */
export function packageBase(files: ProjectFiles, dir: string): string {
  return foldersUpFrom(dir).find((folder) => !files.list(folder).has("__init__.py")) ?? dir;
}

export function moduleName(base: string, file: string): string {
  return relativePosix(base, file)
    .replace(/(\/__init__)?\.py$/, "")
    .replaceAll("/", ".");
}

export function projectAt(context: AdapterContext, root: string): Promise<PythonProject> {
  return context.files.memo(`python\0project\0${root}`, async () => {
    const config = pytestConfig(context.files, root);
    const chosen = await context.option(root, "runner", root);
    const detected = detectRunner(context.files, root, config);
    const { runner, reason } =
      chosen === "pytest" || chosen === "unittest" || chosen === "django"
        ? { runner: chosen as PythonProject["runner"], reason: "the runner option" }
        : detected;
    const given = context.plainOption(root, "args");
    const args =
      runner === "pytest" || runner === "auto" ? [...config.addopts, ...wordsOf(given)] : undefined;
    const globs = valuesOf(args ?? [], "--doctest-glob");
    const doctestGlobs = args && globs.length === 0 ? ["test*.txt"] : globs;
    return {
      root,
      runner,
      reason,
      config,
      doctestModules: args?.includes("--doctest-modules") ?? false,
      doctestGlobs,
    };
  });
}

function detectRunner(
  files: ProjectFiles,
  root: string,
  config: PytestConfig,
): Pick<PythonProject, "runner" | "reason"> {
  const names = files.list(root);
  if (config.file) return { runner: "pytest", reason: `configured in ${config.file}` };
  if (names.has("conftest.py")) return { runner: "pytest", reason: "the root has a conftest.py" };
  if (/django/i.test((names.has("manage.py") && files.text(path.join(root, "manage.py"))) || "")) {
    return { runner: "django", reason: "the root has a manage.py, and no pytest config" };
  }
  return { runner: "auto", reason: "nothing names a runner" };
}

function valuesOf(args: string[], option: string): string[] {
  return args.flatMap((arg, index) => {
    if (arg.startsWith(`${option}=`)) return arg.slice(option.length + 1);
    return args[index - 1] === option ? arg : [];
  });
}

/** Whether the project's runner would take a file. */
export function claimIn(project: PythonProject, files: ProjectFiles, file: string): Claim {
  const { root, runner, config } = project;
  const relative = relativePosix(root, file);
  const name = path.basename(file);
  if (!name.endsWith(".py")) {
    const doctest = matchesPath(relative, project.doctestGlobs) && readText(file)?.includes(">>>");
    if (!doctest) return { reason: "not a Python file or a doctest", foreign: true };
    return withinSearch(project, files, file, { root, reason: "it matches --doctest-glob" });
  }
  const unittestName = fnmatch(name, "test*.py");
  if (runner === "unittest" || runner === "django") {
    if (unittestName)
      return { root, reason: "its name matches test*.py", onlyWithTests: !name.startsWith("test_") };
    if (name.endsWith("_test.py")) return { root, reason: "its name ends in _test.py", onlyWithTests: true };
    return { reason: "its name does not match test*.py" };
  }
  const patterns = `python_files (${config.files.join(" ")})`;
  if (matchesPath(relative, config.files)) {
    return withinSearch(project, files, file, { root, reason: `its name matches ${patterns}` });
  }
  if (project.doctestModules && name !== "setup.py" && name !== "__main__.py") {
    return withinSearch(project, files, file, {
      root,
      reason: "--doctest-modules is on",
      onlyWithTests: true,
    });
  }
  if (runner === "auto" && unittestName)
    return { root, reason: "its name matches test*.py", onlyWithTests: true };
  return { reason: `its name does not match ${patterns}` };
}

/** pytest runs a file outside its search when told to, so such a file is listed once it is opened. */
function withinSearch(
  { root, config }: PythonProject,
  files: ProjectFiles,
  file: string,
  claim: Claim,
): Claim {
  const posix = (entry: string): string => entry.split(path.sep).join("/");
  const testPaths = config.testPaths.filter((entry) => /[*?[]/.test(entry) || files.exists(entry));
  const way = foldersUpFrom(file);
  const start =
    testPaths.length === 0
      ? root
      : way.find((step) => testPaths.some((entry) => step === entry || fnmatch(posix(step), posix(entry))));
  if (start === undefined)
    return { ...claim, reason: `${claim.reason}, though it is outside testpaths`, onlyOnRequest: true };
  const skipped = way
    .slice(1, way.indexOf(start))
    .some((dir) => matchesPath(posix(dir), config.skippedFolders));
  return skipped
    ? { ...claim, reason: `${claim.reason}, though it is in norecursedirs`, onlyOnRequest: true }
    : claim;
}
