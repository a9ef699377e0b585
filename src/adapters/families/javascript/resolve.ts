import path from "node:path";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { Json, JsonObject } from "../../../tree/types.ts";
import { manifestAt, stringsOf } from "./manifest.ts";
import { tsconfigTargets } from "./tsconfig.ts";
import { workspacePackages } from "./workspace.ts";

const EXTENSIONS = [".ts", ".tsx", ".mts", ".cts", ".js", ".jsx", ".mjs", ".cjs", ".json"];
const BUILD_FOLDER = /^(\.\/)?(dist|build|lib|out)(\/(esm|cjs|es|types))?\//;

/** The file that a path means: itself, its TypeScript source, with an extension added, or a folder's index. */
export function resolveFile(files: ProjectFiles, target: string): string | undefined {
  const sources = ["ts", "tsx"].map((ending) => target.replace(/\.([cm]?)jsx?$/, `.$1${ending}`));
  const stems = [target, path.join(target, "index")];
  const candidates = [
    target,
    ...sources,
    ...stems.flatMap((stem) => EXTENSIONS.map((ending) => stem + ending)),
  ];
  return candidates.find((candidate) => files.exists(candidate) && files.list(candidate).size === 0);
}

/** The files that an import in a folder may mean. None for an installed package. */
export async function resolveImport(files: ProjectFiles, dir: string, name: string): Promise<string[]> {
  const existing = (targets: string[]): string[] =>
    targets.flatMap((target) => resolveFile(files, target) ?? []);
  if (/^\.\.?(\/|$)/.test(name) || path.isAbsolute(name)) return existing([path.resolve(dir, name)]);

  const aliased = existing(await tsconfigTargets(files, dir, name)).slice(0, 1);
  if (aliased.length > 0) return aliased;

  const home = path.dirname(files.findUp(dir, ["package.json"]) ?? path.join(dir, "package.json"));
  const own = manifestAt(files, home);
  if (name.startsWith("#")) return existing(withSources(home, await targetsOf(own, name)));

  const [, packageName = "", subpath = ""] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(name) ?? [];
  const folder = own.name === packageName ? home : workspacePackages(files, dir).get(packageName);
  return folder
    ? existing(withSources(folder, await entriesOf(manifestAt(files, folder), `.${subpath}`)))
    : [];
}

async function entriesOf(manifest: JsonObject, subpath: string): Promise<string[]> {
  const { source, module, main } = manifest;
  const exported = await targetsOf(manifest, subpath);
  if (exported.length > 0) return exported;
  if (subpath !== ".") return [subpath, `src/${subpath}`];
  const named = [source, module, main].flatMap(stringsOf);
  return named.length > 0 ? named : ["index", "src/index"];
}

/** A package's entry is often built from the file of the same name under src/, which is what people edit. */
function withSources(folder: string, entries: string[]): string[] {
  const sourceOf = (entry: string): string =>
    entry.replace(BUILD_FOLDER, "src/").replace(/(\.d)?\.[cm]?[jt]s$/, "");
  return entries.flatMap((entry) => [entry, sourceOf(entry)]).map((entry) => path.join(folder, entry));
}

/** The targets of a name in `exports` or `imports`, under each condition that the package names. */
async function targetsOf(manifest: JsonObject, name: string): Promise<string[]> {
  const { resolve } = await import("resolve.exports");
  const conditions = new Set(["default", ...keysIn([manifest.exports ?? null, manifest.imports ?? null])]);
  const targets = [...conditions].flatMap((condition) => {
    try {
      return resolve(manifest, name, { conditions: [condition], require: condition === "require" }) ?? [];
    } catch {
      // The package has no such entry under this condition.
      return [];
    }
  });
  return [...new Set(targets)];
}

function keysIn(value: Json): string[] {
  if (typeof value !== "object" || value === null) return [];
  const own = Object.keys(value).filter((key) => !/^[.#\d]/.test(key));
  return [...own, ...Object.values(value).flatMap((inner) => keysIn(inner ?? null))];
}
