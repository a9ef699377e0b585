import path from "node:path";
import { foldersUpFrom, isWithin } from "../../../base/paths.ts";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import type { RelatedFile } from "../../contract.ts";
import { packageBase } from "./project.ts";
import { pytestConfig } from "./pytest-config.ts";

const IMPORT =
  /(?:^|[;:])[ \t]*(?:from[ \t]+([.\p{L}\p{N}_]+)[ \t]+)?import[ \t]*(\([^)]*\)|(?:\\\r?\n|[^\n#;])+)/gmu;

/** How settings, URL tables, entry points and `mock.patch` name a module. */
const DOTTED_STRING = /["']([\p{L}_][\p{L}\p{N}_]*(?:\.[\p{L}_][\p{L}\p{N}_]*)+)[:"']/gu;

/** The project's modules that a file imports or names, the conftest.py files above it, and the runner's config. */
export function relatedFiles(files: ProjectFiles, file: string, root: string): RelatedFile[] {
  const dir = path.dirname(file);
  const above = foldersUpFrom(dir).filter((folder) => isWithin(folder, root));
  const imported = new Set<string>();
  // `from a import b` may name the module `a.b`, or only `a`, which is on the way to it.
  const text = readText(file) ?? "";
  const named = [...text.matchAll(DOTTED_STRING)].map((match) => match[1] as string);
  for (const target of new Set([...importsIn(text, "whole").map(([, origin]) => origin), ...named])) {
    const { bases, parts } = searchFor(files, file, root, target);
    for (const base of bases) {
      for (let count = target.startsWith(".") ? 0 : 1; count <= parts.length; count++) {
        const found = fileOfModule(files, base, parts.slice(0, count));
        if (found) imported.add(found);
      }
    }
  }
  // Importing a module also runs the packages that hold it.
  for (const folder of above) imported.add(path.join(folder, "__init__.py"));
  const config = pytestConfig(files, root).file;
  return [
    ...[...imported].map((module) => ({ path: module, how: "import" })),
    ...above.map((folder) => ({ path: path.join(folder, "conftest.py"), how: "conftest" })),
    // Through its settings and URLs, Django's test client reaches code that no test imports.
    { path: path.join(root, "manage.py"), how: "runner config" },
    ...(config ? [{ path: config, how: "runner config" }] : []),
  ].filter((related) => related.path !== file && files.exists(related.path));
}

/** The project's file that holds what a dotted name means in `file`, and the rest of the name. */
export function moduleFile(
  files: ProjectFiles,
  file: string,
  root: string,
  target: string,
): { file: string; name: string } | undefined {
  const { bases, parts } = searchFor(files, file, root, target);
  for (const base of bases) {
    for (let count = parts.length - 1; count >= (target.startsWith(".") ? 0 : 1); count--) {
      const found = fileOfModule(files, base, parts.slice(0, count));
      if (found) return { file: found, name: parts.slice(count).join(".") };
    }
  }
  return undefined;
}

/** Each name that a module imports, with its dotted origin. `import a.b` binds `a`, and its whole origin is `a.b`. */
export function importsIn(text: string, origin: "bound" | "whole"): [string, string][] {
  return [...aroundImports(text).matchAll(IMPORT)].flatMap(([, from, list = ""]) =>
    list
      .replace(/#.*/g, "")
      .split(",")
      .flatMap((entry): [string, string][] => {
        const [name, , alias] = entry.match(/[.*\p{L}\p{N}_]+/gu) ?? [];
        if (name === undefined) return [];
        if (from !== undefined)
          return [[alias ?? name, from.endsWith(".") ? from + name : `${from}.${name}`]];
        const head = name.replace(/\..*/, "");
        return [[alias ?? head, alias || origin === "whole" ? name : head]];
      }),
  );
}

/** The lines with the word on them, and those that continue them. `IMPORT` is slow on a whole file. */
function aroundImports(text: string): string {
  const statements = [...text.matchAll(/import[ \t]*(?:\([^)]*\)|(?:\\\r?\n|[^\n])*)/g)];
  return statements
    .map(({ 0: rest, index }) => text.slice(text.lastIndexOf("\n", index) + 1, index) + rest)
    .join("\n");
}

function searchFor(
  files: ProjectFiles,
  file: string,
  root: string,
  target: string,
): { bases: string[]; parts: string[] } {
  const dir = path.dirname(file);
  const dots = /^\.*/.exec(target)?.[0].length ?? 0;
  const parts = target.slice(dots).split(".").filter(Boolean);
  const way = foldersUpFrom(dir);
  if (dots > 0) return { bases: way.slice(dots - 1, dots), parts };
  const above = way.filter((folder) => isWithin(folder, root));
  const bases = [packageBase(files, dir), ...above, path.join(root, "src"), path.join(root, "lib")];
  return { bases: [...new Set(bases)], parts };
}

function fileOfModule(files: ProjectFiles, base: string, parts: string[]): string | undefined {
  // Most imports are of installed packages, and looking into a folder that is not there is slow.
  const [top, names] = [parts[0], files.list(base)];
  if (top !== undefined && !names.has(top) && !names.has(`${top}.py`)) return undefined;
  const stem = path.join(base, ...parts);
  return [path.join(stem, "__init__.py"), `${stem}.py`].find((file) => files.exists(file));
}
