import path from "node:path";
import { foldersUpFrom, isWithin } from "../../../base/paths.ts";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import type { RelatedFile } from "../../contract.ts";
import { packageBase } from "./project.ts";
import { pytestConfig } from "./pytest-config.ts";

const IMPORT =
  /(?:^|[;:])[ \t]*(?:from[ \t]+([.\p{L}\p{N}_]+)[ \t]+)?import[ \t]*(\([^)]*\)|(?:\\\r?\n|[^\n#;])+)/gmu;

/** The project's modules that a file imports, the conftest.py files above it, and the runner's config. */
export function relatedFiles(files: ProjectFiles, file: string, root: string): RelatedFile[] {
  const dir = path.dirname(file);
  const above = foldersUpFrom(dir).filter((folder) => isWithin(folder, root));
  const searchPath = new Set([
    packageBase(files, dir),
    ...above,
    path.join(root, "src"),
    path.join(root, "lib"),
  ]);
  const imported = new Set<string>();
  for (const module of importedModules(readText(file) ?? "")) {
    const dots = /^\.*/.exec(module)?.[0].length ?? 0;
    const parts = module.slice(dots).split(".").filter(Boolean);
    for (const base of dots > 0 ? foldersUpFrom(dir).slice(dots - 1, dots) : searchPath) {
      for (const found of filesOnTheWay(files, base, parts)) imported.add(found);
    }
  }
  // Importing a module also runs the packages that hold it.
  for (const folder of above) imported.add(path.join(folder, "__init__.py"));
  const config = pytestConfig(files, root).file;
  return [
    ...[...imported].map((module) => ({ path: module, how: "import" })),
    ...above.map((folder) => ({ path: path.join(folder, "conftest.py"), how: "conftest" })),
    ...(config ? [{ path: config, how: "runner config" }] : []),
  ].filter((related) => related.path !== file && files.exists(related.path));
}

/** `from a import b` may name the module `a.b`, so both are given. */
function importedModules(text: string): string[] {
  return [...text.matchAll(IMPORT)].flatMap(([, from, list = ""]) => {
    const entries = list.replace(/#.*/g, "").split(",");
    const names = entries.flatMap((entry) => /[.\p{L}\p{N}_]+/u.exec(entry)?.[0] ?? []);
    if (from === undefined) return names;
    return [from, ...names.map((name) => (from.endsWith(".") ? from + name : `${from}.${name}`))];
  });
}

function filesOnTheWay(files: ProjectFiles, base: string, parts: string[]): string[] {
  const steps = parts.map((_, index) => path.join(base, ...parts.slice(0, index + 1)));
  return steps
    .flatMap((step) => [`${step}.py`, path.join(step, "__init__.py")])
    .filter((file) => files.exists(file));
}
