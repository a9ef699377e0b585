import path from "node:path";
import { foldersUpFrom, isWithin, relativePosix } from "../../../base/paths.ts";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import type { AdapterContext, Claim } from "../../contract.ts";
import { wordsOf } from "../../shared/options.ts";
import { fnmatch, matchesPath } from "./patterns.ts";
import { namedConfig, PYTEST_CONFIGS, type PytestConfig, pytestConfig } from "./pytest-config.ts";
import { type PythonRunner, type Script, scriptIn, valuesOf } from "./script.ts";

export const ROOT_MARKERS = [...PYTEST_CONFIGS, "setup.py", "manage.py", "Pipfile"];
const PROJECT_SCRIPT = /\b(setuptools|distutils|DJANGO_SETTINGS_MODULE|execute_from_command_line)\b/;
/** How a reusable Django app, which has no manage.py, makes its settings and starts its tests. */
export const LAUNCHERS = ["runtests.py", "run_tests.py"];
const STARTS_DJANGO =
  /^(?!.*\bpytest\b)(?=.*\bdjango\b).*\b(run_tests|execute_from_command_line|call_command)\(/s;

export interface PythonProject {
  root: string;
  /** Where pytest starts: the folder of the config that governs the root. */
  home: string;
  /** "auto" is pytest where the interpreter has it, else unittest. */
  runner: PythonRunner | "auto";
  /** Why that runner. */
  reason: string;
  config: PytestConfig;
  script?: Script;
  /** One of `LAUNCHERS`, if that is what names the runner. */
  launcher?: string;
  /** The files that unittest and Django discover. */
  pattern: string;
  doctestModules: boolean;
  doctestGlobs: string[];
  /** What `--ignore` and `--ignore-glob` name, as absolute paths. */
  ignored: { paths: string[]; globs: string[] };
  /** Whether the runner would find the file by itself. */
  isTestFile(file: string): boolean;
}

export function markedRoot(files: ProjectFiles, dir: string): string | undefined {
  const marked = foldersUpFrom(dir).find((folder) =>
    ROOT_MARKERS.some((name) => isMarker(files, folder, name)),
  );
  const repository = files.findUp(dir, [".git"]);
  const top = repository && path.dirname(repository);
  return marked && (!top || isWithin(marked, top)) ? marked : undefined;
}

/** Inside a package, `setup.py` and `manage.py` are often ordinary modules, so there their text decides. */
function isMarker(files: ProjectFiles, folder: string, name: string): boolean {
  const names = files.list(folder);
  if (!names.has(name)) return false;
  if (!name.endsWith(".py") || !names.has("__init__.py")) return true;
  return PROJECT_SCRIPT.test(files.text(path.join(folder, name)) ?? "");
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
  const { files } = context;
  return files.memo(`python\0project\0${root}`, async () => {
    const found = pytestConfig(files, root);
    const home = homeOf(context, root, found);
    const script = scriptIn(files, home);
    const chosen = await context.option(root, "runner", root);
    const { runner, reason, launcher }: Detected =
      chosen === "pytest" || chosen === "unittest" || chosen === "django"
        ? { runner: chosen, reason: "the runner option" }
        : detectRunner(files, root, found, script);
    const given = [
      ...(script?.runner === runner ? script.args : []),
      ...wordsOf(context.plainOption(root, "args")),
    ];
    const isPytest = runner === "pytest" || runner === "auto";
    const named = isPytest ? valuesOf(given, "-c", "--config-file").at(-1) : undefined;
    const config = named ? namedConfig(files, path.resolve(home, named)) : found;
    const args = isPytest ? [...config.addopts, ...given] : undefined;
    const paths = (flag: string): string[] =>
      valuesOf(args ?? [], flag).map((one) => path.resolve(home, one));
    const globs = valuesOf(args ?? [], "--doctest-glob");
    const project: PythonProject = {
      root,
      home,
      runner,
      reason,
      config,
      script,
      launcher,
      pattern: (args ? undefined : valuesOf(given, "-p", "--pattern").at(-1)) ?? "test*.py",
      doctestModules: args?.includes("--doctest-modules") ?? false,
      doctestGlobs: args && globs.length === 0 ? ["test*.txt"] : globs,
      ignored: { paths: paths("--ignore"), globs: paths("--ignore-glob") },
      isTestFile: (file) => !claimIn(project, files, file).onlyOnRequest,
    };
    return project;
  });
}

/** A config outside both the repository and the working folder is somebody's default, not the project's. */
function homeOf({ files, cwd }: AdapterContext, root: string, { file }: PytestConfig): string {
  const repository = files.findUp(root, [".git"]);
  return file && isWithin(file, repository ? path.dirname(repository) : cwd) ? path.dirname(file) : root;
}

type Detected = Pick<PythonProject, "runner" | "reason" | "launcher">;

function detectRunner(
  files: ProjectFiles,
  root: string,
  config: PytestConfig,
  script: Script | undefined,
): Detected {
  const holds = (name: string, pattern: RegExp): boolean =>
    files.exists(path.join(root, name)) && pattern.test(files.text(path.join(root, name)) ?? "");
  if (config.file) return { runner: "pytest", reason: `configured in ${config.file}` };
  if (files.list(root).has("conftest.py")) return { runner: "pytest", reason: "the root has a conftest.py" };
  if (script) return { runner: script.runner, reason: `${script.file} starts it` };
  if (files.exists(path.join(root, "tests", "conftest.py")))
    return { runner: "pytest", reason: "there is a tests/conftest.py" };
  if (holds("manage.py", /django/i))
    return { runner: "django", reason: "the root has a manage.py, and no pytest config" };
  const launcher = LAUNCHERS.flatMap((name) => [name, `tests/${name}`]).find((name) =>
    holds(name, STARTS_DJANGO),
  );
  if (launcher)
    return { runner: "django", reason: `${launcher} starts it`, launcher: path.join(root, launcher) };
  const loader = ["tests/__init__.py", "test/__init__.py"].find((name) => holds(name, /^def load_tests\b/m));
  if (loader) return { runner: "unittest", reason: `${loader} has a load_tests` };
  return { runner: "auto", reason: "nothing names a runner" };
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
  const unittestName = fnmatch(name, project.pattern);
  const matched = `its name matches ${project.pattern}`;
  const unlikely = (patterns: string): Claim => ({
    root,
    reason: `it was asked for, though its name does not match ${patterns}`,
    onlyOnRequest: true,
    onlyWithTests: true,
  });
  if (runner === "unittest" || runner === "django") {
    if (unittestName) return { root, reason: matched, onlyWithTests: !name.startsWith("test_") };
    if (name === "__init__.py" && /^tests?$/.test(path.basename(path.dirname(file))))
      return { root, reason: "discovery loads it with its package", onlyWithTests: true };
    if (name.endsWith("_test.py")) return { root, reason: "its name ends in _test.py", onlyWithTests: true };
    return unlikely(project.pattern);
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
  return runner === "auto" && unittestName
    ? { root, reason: matched, onlyWithTests: true }
    : unlikely(patterns);
}

/** pytest runs a file outside its search when told to, so such a file is listed once it is opened. */
function withinSearch(
  { root, config, ignored }: PythonProject,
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
  const isIgnored = (step: string): boolean =>
    ignored.paths.includes(step) || ignored.globs.some((glob) => fnmatch(posix(step), posix(glob)));
  if (way.slice(0, way.indexOf(start)).some(isIgnored))
    return { ...claim, reason: `${claim.reason}, though --ignore leaves it out`, onlyOnRequest: true };
  const skipped = way
    .slice(1, way.indexOf(start))
    .some((dir) => matchesPath(posix(dir), config.skippedFolders));
  return skipped
    ? { ...claim, reason: `${claim.reason}, though it is in norecursedirs`, onlyOnRequest: true }
    : claim;
}
