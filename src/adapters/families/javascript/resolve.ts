import path from "node:path";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { Json, JsonObject } from "../../../tree/types.ts";
import { isObject, manifestAt, objectOf, readJson, stringsOf } from "./manifest.ts";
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

  const aliased = existing(tsconfigTargets(files, dir, name)).slice(0, 1);
  if (aliased.length > 0) return aliased;

  const home = path.dirname(files.findUp(dir, ["package.json"]) ?? path.join(dir, "package.json"));
  const own = manifestAt(files, home);
  if (name.startsWith("#")) return existing(withSources(home, lookUp(objectOf(own.imports), name)));

  const [, packageName = "", subpath = ""] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(name) ?? [];
  const folder = own.name === packageName ? home : (await workspacePackages(files, dir)).get(packageName);
  return folder ? existing(withSources(folder, entriesOf(manifestAt(files, folder), `.${subpath}`))) : [];
}

function entriesOf(manifest: JsonObject, subpath: string): string[] {
  const { exports, source, module, main } = manifest;
  const bySubpath = isObject(exports) && Object.keys(exports).some((key) => key.startsWith("."));
  const exported = lookUp(bySubpath ? exports : { ".": exports }, subpath);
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

/** The targets of a name in `paths`, `exports` or `imports`, under every condition. The longest prefix wins. */
function lookUp(table: JsonObject, name: string): string[] {
  const leaves = (value: Json | undefined): string[] =>
    typeof value === "object" && value !== null ? Object.values(value).flatMap(leaves) : stringsOf(value);
  if (Object.hasOwn(table, name)) return leaves(table[name]);
  const [best] = Object.keys(table)
    .map((key) => key.split("*"))
    .filter(
      ([prefix = "", suffix]) => suffix !== undefined && name.startsWith(prefix) && name.endsWith(suffix),
    )
    .sort(([a = ""], [b = ""]) => b.length - a.length);
  if (!best) return [];
  const [prefix = "", suffix = ""] = best;
  const middle = name.slice(prefix.length, name.length - suffix.length);
  return leaves(table[best.join("*")]).map((target) => target.replaceAll("*", () => middle));
}

type PathOptions = { baseUrl?: string; paths?: JsonObject; pathsDir?: string };

function tsconfigTargets(files: ProjectFiles, dir: string, name: string): string[] {
  const config = files.findUp(dir, ["tsconfig.json", "jsconfig.json"]);
  if (!config) return [];
  // A config that only lists `references` leaves its options to those.
  const references = [objectOf(readJson(files, config)).references]
    .flat()
    .flatMap((reference) => stringsOf(objectOf(reference).path))
    .filter((reference) => reference.endsWith(".json"));
  return [config, ...references.map((reference) => path.resolve(path.dirname(config), reference))].flatMap(
    (file) => {
      const { baseUrl, paths = {}, pathsDir = "" } = pathOptions(files, file, []);
      const mapped = lookUp(paths, name).map((target) => path.resolve(baseUrl ?? pathsDir, target));
      return baseUrl ? [...mapped, path.join(baseUrl, name)] : mapped;
    },
  );
}

function pathOptions(files: ProjectFiles, file: string, visited: string[]): PathOptions {
  if (visited.includes(file)) return {};
  const dir = path.dirname(file);
  const config = objectOf(readJson(files, file));
  const { baseUrl, paths } = objectOf(config.compilerOptions);
  const bases = stringsOf(config.extends).map((base) => {
    const target = path.resolve(dir, base);
    return pathOptions(files, target.endsWith(".json") ? target : `${target}.json`, [...visited, file]);
  });
  return Object.assign(
    {},
    ...bases,
    typeof baseUrl === "string" ? { baseUrl: path.resolve(dir, baseUrl) } : {},
    isObject(paths) ? { paths, pathsDir: dir } : {},
  );
}
