import path from "node:path";
import { addTo } from "../../../base/groups.ts";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import type { RelatedFile } from "../../contract.ts";
import { composerAt } from "./composer.ts";
import { configAt } from "./config.ts";
import { sourcesAt } from "./paths.ts";

const INCLUDE =
  /\b(?:require|include)(?:_once)?[\s(]*(?:(?:__DIR__|dirname\([^;"']*\))\s*\.\s*)?["']\/?([^"']+)["']/g;
const IMPORT = /\buse\s+\\?([\w\\]+)(?:\{([^}]*)\}|\s+as\s+(\w+))?/g;
const DECLARATION = /\b(?:class|interface|trait|enum)\s+([A-Z]\w*)/g;
const CLASS_NAME = /(?<![\w$\\])\\?[A-Z][\w\\]*/g;

/** The classes that a file names, by Composer's autoload rules; what it includes; and PHPUnit's config. */
export async function relatedFiles(files: ProjectFiles, file: string, root: string): Promise<RelatedFile[]> {
  const text = readText(file) ?? "";
  const dir = path.dirname(file);
  const config = await configAt(files, root);
  const composers = new Set([dir, root].flatMap((start) => files.findUp(start, ["composer.json"]) ?? []));
  const classes = classesIn(text);
  const groups: Record<string, (string | undefined)[]> = {
    class: [
      ...[...composers].flatMap((composer) => autoloaded(files, path.dirname(composer), classes)),
      ...classes.map((name) => path.join(dir, `${name.slice(name.lastIndexOf("\\") + 1)}.php`)),
    ],
    include: [...text.matchAll(INCLUDE)].flatMap(([, name = ""]) =>
      [dir, path.dirname(dir), root].map((base) => path.join(base, name)),
    ),
    // Composer's autoloader is a common bootstrap script, and is not the project's own code.
    "runner config": [
      config.file,
      config.bootstrap?.endsWith("vendor/autoload.php") ? undefined : config.bootstrap,
      ...composers,
      ...[...composers].flatMap((composer) => entriesOf(files, path.dirname(composer), "files")),
    ],
  };
  return Object.entries(groups).flatMap(([how, candidates]) =>
    [...new Set(candidates)].flatMap((found) =>
      found && found !== file && files.exists(found) ? [{ path: found, how }] : [],
    ),
  );
}

/** Every full name that a capitalised word could stand for. */
function classesIn(text: string): string[] {
  const namespace = /\bnamespace\s+([\w\\]+)/.exec(text)?.[1];
  const imports = new Map<string, string>();
  for (const [, name = "", group, alias] of text.matchAll(IMPORT)) {
    const clauses = group?.split(",").map((clause) => name + clause.trim()) ?? [`${name} as ${alias ?? ""}`];
    for (const [full = "", given] of clauses.map((clause) => clause.split(/\s+as\s+/))) {
      imports.set(given || full.slice(full.lastIndexOf("\\") + 1), full);
    }
  }
  const resolved = [...new Set(text.match(CLASS_NAME))].flatMap((name) => {
    const [first = "", ...rest] = name.split("\\");
    if (!first) return [name.slice(1)];
    return [
      [imports.get(first) ?? first, ...rest].join("\\"),
      ...(namespace ? [`${namespace}\\${name}`] : []),
    ];
  });
  return [...new Set(resolved)];
}

function autoloaded(files: ProjectFiles, base: string, classes: string[]): string[] {
  const byRule = (kind: "psr-4" | "psr-0", nameOf: (name: string, prefix: string) => string): string[] =>
    autoloadsAt(files, base)
      .flatMap((part) => Object.entries(part?.[kind] ?? {}))
      .flatMap(([prefix, folders]) =>
        classes
          .filter((name) => name.startsWith(prefix))
          .map((name) => `${nameOf(name, prefix).replaceAll("\\", "/")}.php`)
          .flatMap((relative) => [folders].flat().map((folder) => path.join(base, String(folder), relative))),
      );
  const mapped = classMapAt(files, base);
  return [
    ...byRule("psr-4", (name, prefix) => name.slice(prefix.length)),
    ...byRule("psr-0", (name) => name.replace(/_(?!.*\\)/g, "/")),
    ...classes.flatMap((name) => mapped.get(name.slice(name.lastIndexOf("\\") + 1)) ?? []),
  ];
}

/** The files that declare each short name, among those that Composer searches for classes. */
function classMapAt(files: ProjectFiles, base: string): Map<string, string[]> {
  return files.memo(`phpunit\0classmap\0${base}`, () => {
    const mapped = new Map<string, string[]>();
    for (const file of entriesOf(files, base, "classmap").flatMap(sourcesAt)) {
      for (const [, name = ""] of (readText(file) ?? "").matchAll(DECLARATION)) addTo(mapped, name, file);
    }
    return mapped;
  });
}

function entriesOf(files: ProjectFiles, base: string, kind: "classmap" | "files"): string[] {
  return autoloadsAt(files, base).flatMap((part) =>
    Object.values(part?.[kind] ?? {}).map((name) => path.resolve(base, String(name))),
  );
}

function autoloadsAt(files: ProjectFiles, base: string) {
  const composer = composerAt(files, base);
  return [composer.autoload, composer["autoload-dev"]];
}
