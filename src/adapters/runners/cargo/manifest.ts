import path from "node:path";
import { parse } from "smol-toml";
import { foldersUpFrom, isWithin } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { expandGlobs } from "../../shared/globs.ts";

export type TargetKind = "lib" | "bin" | "test" | "example" | "bench";

/** One crate of a package. */
export interface CargoTarget {
  kind: TargetKind;
  name: string;
  /** Its root file. */
  file: string;
  /** A plain `cargo test` runs this target. */
  tested: boolean;
  /** The target uses libtest, not a `main` of its own. */
  harness: boolean;
  docTests: boolean;
  features: string[];
}

export interface CargoPackage {
  name: string;
  /** How `--package` names it: with its version, since a dependency may have its name. */
  spec: string;
  dir: string;
  /** The compiler's paths are relative to this. */
  workspaceDir: string;
  targets: CargoTarget[];
  /** Each feature, with those that it turns on. */
  features: Map<string, string[]>;
  dependencies: string[];
}

type Table = Record<string, unknown>;

const FOLDERS = { bin: "src/bin", test: "tests", example: "examples", bench: "benches" };
const AUTOMATIC = { bin: "autobins", test: "autotests", example: "autoexamples", bench: "autobenches" };

/** The package that holds a folder. A manifest that cannot be read counts, so that Cargo can say why. */
export function packageAt(files: ProjectFiles, from: string): CargoPackage | undefined {
  const file = files.findUp(from, ["Cargo.toml"]);
  if (!file) return undefined;
  return files.memo(`cargo\0package\0${file}`, () => {
    const dir = path.dirname(file);
    const manifest = manifestIn(files, dir);
    if (manifest.workspace && !manifest.package) return undefined;
    const name = String(tableOf(manifest.package).name ?? path.basename(dir));
    const workspaceDir = workspaceOf(files, dir);
    const own = tableOf(manifest.package).version;
    const shared = tableOf(tableOf(manifestIn(files, workspaceDir).workspace).package).version;
    const version = tableOf(own).workspace ? shared : own;
    const spec = typeof version === "string" ? `${name}@${version}` : name;
    const dependencies = Object.keys({
      ...tableOf(manifest.dependencies),
      ...tableOf(manifest["dev-dependencies"]),
    });
    const targets = targetsOf(files, dir, name);
    return { name, spec, dir, workspaceDir, targets, features: featuresOf(manifest), dependencies };
  });
}

/** The workspace's folder, or the package's if it has none above it. */
export function rootAt(files: ProjectFiles, from: string): string | undefined {
  const file = files.findUp(from, ["Cargo.toml"]);
  if (!file) return undefined;
  const workspace = workspaceOf(files, path.dirname(file));
  return isWithin(file, workspace) ? workspace : path.dirname(file);
}

/** The packages that a workspace's manifest lists, and its own. */
export function listedMembers(files: ProjectFiles, workspaceDir: string): CargoPackage[] {
  const patterns = listOf(tableOf(manifestIn(files, workspaceDir).workspace).members);
  const dirs = expandGlobs(files, workspaceDir, patterns.map(String));
  return [...new Set([workspaceDir, ...dirs].flatMap((dir) => packageAt(files, dir) ?? []))];
}

export function workspaceOf(files: ProjectFiles, dir: string): string {
  const named = tableOf(manifestIn(files, dir).package).workspace;
  if (typeof named === "string") return path.resolve(dir, named);
  const takesIt = (folder: string): boolean => {
    const { workspace } = files.list(folder).has("Cargo.toml") ? manifestIn(files, folder) : ({} as Table);
    const covers = (list: unknown): boolean =>
      listOf(list).some((entry) => isWithin(dir, path.resolve(folder, String(entry))));
    const { members, exclude } = tableOf(workspace);
    return workspace !== undefined && (covers(members) || !covers(exclude));
  };
  return foldersUpFrom(dir).find(takesIt) ?? dir;
}

/** The folders of a package's `path` dependencies, by the names that its code uses. */
export function localDependencies(
  files: ProjectFiles,
  { dir, workspaceDir }: CargoPackage,
): Map<string, string> {
  const manifest = manifestIn(files, dir);
  const shared = tableOf(tableOf(manifestIn(files, workspaceDir).workspace).dependencies);
  const found = new Map<string, string>();
  for (const [name, entry] of Object.entries({
    ...tableOf(manifest.dependencies),
    ...tableOf(manifest["dev-dependencies"]),
  })) {
    const inherited = tableOf(entry).workspace === true;
    const relative = tableOf(inherited ? shared[name] : entry).path;
    if (typeof relative === "string")
      found.set(name.replaceAll("-", "_"), path.resolve(inherited ? workspaceDir : dir, relative));
  }
  return found;
}

export function manifestIn(files: ProjectFiles, dir: string): Table {
  return tomlAt(files, path.join(dir, "Cargo.toml"));
}

export function tomlAt(files: ProjectFiles, file: string): Table {
  return files.memo(`cargo\0toml\0${file}`, () => {
    try {
      return parse(files.text(file) ?? "");
    } catch {
      return {};
    }
  });
}

/** An optional dependency is a feature too, unless one names it with `dep:`. */
function featuresOf(manifest: Table): Map<string, string[]> {
  const declared = Object.entries(tableOf(manifest.features));
  const features = new Map(declared.map(([name, implied]) => [name, listOf(implied).map(String)]));
  const implied = [...features.values()].flat();
  for (const [name, entry] of Object.entries(tableOf(manifest.dependencies)))
    if (tableOf(entry).optional && !features.has(name) && !implied.includes(`dep:${name}`))
      features.set(name, []);
  return features;
}

function targetsOf(files: ProjectFiles, dir: string, packageName: string): CargoTarget[] {
  const manifest = manifestIn(files, dir);
  const target = (kind: TargetKind, name: string, file: string, table: Table = {}): CargoTarget => ({
    kind,
    name,
    file,
    tested: Boolean(table.test ?? (kind !== "example" && kind !== "bench")),
    harness: table.harness !== false,
    docTests: kind === "lib" && table.doctest !== false && hasRustLibrary(table["crate-type"]),
    features: listOf(table["required-features"]).map(String),
  });
  const lib = tableOf(manifest.lib);
  const libFile = path.resolve(dir, String(lib.path ?? "src/lib.rs"));
  const targets = [target("lib", String(lib.name ?? packageName.replaceAll("-", "_")), libFile, lib)];
  for (const kind of ["bin", "test", "example", "bench"] as const) {
    const found = targetFilesIn(files, path.join(dir, FOLDERS[kind]));
    if (kind === "bin" && !found.has(packageName)) found.set(packageName, path.join(dir, "src", "main.rs"));
    const declared = listOf(manifest[kind])
      .map(tableOf)
      .map((table) => {
        const name = String(table.name);
        const usual = found.get(name) ?? path.join(dir, "src", "main.rs");
        return target(
          kind,
          name,
          typeof table.path === "string" ? path.resolve(dir, table.path) : usual,
          table,
        );
      });
    targets.push(...declared);
    if (tableOf(manifest.package)[AUTOMATIC[kind]] === false) continue;
    for (const [name, file] of found) {
      if (!declared.some((other) => other.name === name || other.file === file))
        targets.push(target(kind, name, file));
    }
  }
  return targets.filter(({ file }) => files.exists(file));
}

function targetFilesIn(files: ProjectFiles, folder: string): Map<string, string> {
  const found = new Map<string, string>();
  for (const name of files.list(folder)) {
    const main = path.join(folder, name, "main.rs");
    if (name.endsWith(".rs")) found.set(name.slice(0, -3), path.join(folder, name));
    else if (files.exists(main)) found.set(name, main);
  }
  return found;
}

function hasRustLibrary(types: unknown): boolean {
  return types === undefined || listOf(types).some((type) => /^(r?lib|proc-macro)$/.test(String(type)));
}

export function tableOf(value: unknown): Table {
  return typeof value === "object" && value !== null ? (value as Table) : {};
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}
