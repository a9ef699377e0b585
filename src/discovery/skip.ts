import { existsSync } from "node:fs";
import path from "node:path";
import ignore, { type Ignore } from "ignore";
import { foldersUpFrom, isWithin, relativePosix } from "../base/paths.ts";
import { type ProjectFiles, readText } from "../base/project-files.ts";

const DEPENDENCY_FOLDERS = new Set(["node_modules", "bower_components", "site-packages", "__pycache__"]);

/** Names that are also fine for a folder of tests, so they only count beside the tool's own file. */
const PRODUCT_FOLDERS = new Map([
  ["vendor", /^(composer\.json|go\.mod|go\.work|Gemfile|Cargo\.toml)$/],
  ["target", /^(Cargo\.toml|pom\.xml)$/],
  ["build", /^(build\.gradle(\.kts)?|setup\.py|pyproject\.toml|package\.json)$/],
  ["dist", /^(setup\.py|pyproject\.toml|package\.json)$/],
  ["coverage", /^package\.json$/],
  ["deps", /^mix\.exs$/],
  ["_build", /^(mix\.exs|dune-project|rebar\.config)$/],
]);

/** Whether a folder is hidden, or holds dependencies or build output, by its name and its siblings'. */
export function isSkippedFolder(name: string, siblings: readonly string[]): boolean {
  if (name.startsWith(".") || DEPENDENCY_FOLDERS.has(name)) return true;
  const owner = PRODUCT_FOLDERS.get(name);
  return owner !== undefined && siblings.some((sibling) => owner.test(sibling));
}

export const ENVIRONMENT_MARKS = ["pyvenv.cfg", "conda-meta", "CACHEDIR.TAG"];

/** Whether a folder with these entries is a Python environment or a cache. */
export function isEnvironment(names: readonly string[]): boolean {
  return names.some((name) => ENVIRONMENT_MARKS.includes(name));
}

/** Whether a file belongs to an installed package, as one reached by "go to definition" does. */
export function isInstalledFile(file: string): boolean {
  const inPackageCache = /[\\/](pkg[\\/]mod|\.cargo|\.rustup|\.m2|\.gradle|gems|vendor)[\\/]/;
  return inPackageCache.test(file) || file.split(path.sep).some((name) => DEPENDENCY_FOLDERS.has(name));
}

/** Whether a file is in the root, and not among its dependencies, environments or build output. */
export function isProjectSource(files: ProjectFiles, file: string, root: string): boolean {
  const namesIn = (dir: string): string[] => [...files.list(dir)];
  const isForeign = (dir: string): boolean =>
    isSkippedFolder(path.basename(dir), namesIn(path.dirname(dir))) || isEnvironment(namesIn(dir));
  const between = foldersUpFrom(path.dirname(file)).filter((dir) => dir !== root && isWithin(dir, root));
  return isWithin(file, root) && !between.some(isForeign);
}

/** The `.gitignore` files in force in one folder, outermost first. */
export class IgnoreRules {
  private constructor(private readonly layers: readonly { dir: string; rules: Ignore }[]) {}

  /** The rules that a folder inherits. None if they ignore the folder itself: the user went there on purpose. */
  static above(dir: string): IgnoreRules {
    const none = new IgnoreRules([]);
    const folders = foldersUpFrom(dir);
    const top = folders.findIndex((folder) => existsSync(path.join(folder, ".git")));
    if (top < 0) return none;
    const repository = folders[top] as string;
    let rules = none.with(repository, path.join(repository, ".git", "info", "exclude"));
    for (const folder of folders.slice(1, top + 1).reverse()) rules = rules.with(folder);
    return top > 0 && rules.ignores(dir, true) ? none : rules;
  }

  with(dir: string, file: string = path.join(dir, ".gitignore")): IgnoreRules {
    const text = readText(file);
    if (!text) return this;
    const rules = ignore({ ignorecase: false, allowRelativePaths: true }).add(text);
    return new IgnoreRules([...this.layers, { dir, rules }]);
  }

  ignores(entry: string, isFolder: boolean): boolean {
    for (const { dir, rules } of this.layers.toReversed()) {
      const verdict = rules.test(relativePosix(dir, entry) + (isFolder ? "/" : ""));
      if (verdict.ignored || verdict.unignored) return verdict.ignored;
    }
    return false;
  }
}
