import path from "node:path";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import type { RelatedFile } from "../../contract.ts";
import { type CargoPackage, localDependencies, packageAt } from "./manifest.ts";
import { type ModuleFile, mountsOf } from "./modules.ts";

/** A file's own modules, the modules of its crate and the local crates that it names, and Cargo's config. */
export function relatedFiles(files: ProjectFiles, file: string): RelatedFile[] {
  const owner = file.endsWith(".rs") ? packageAt(files, path.dirname(file)) : undefined;
  if (!owner) return [];
  const words = new Set(readText(file)?.match(/[\p{L}\p{N}_]+/gu));
  const related = new Map<string, string>();
  for (const target of owner.targets) {
    const mounts = files.memo(`cargo\0mounts\0${target.file}`, () => mountsOf(target.file));
    const own = mounts.find((mount) => mount.file === file);
    if (!own) continue;
    for (const mount of mounts) if (isUsed(mount, own, words)) related.set(mount.file, "module");
  }
  for (const [name, library] of librariesOf(files, owner))
    if (words.has(name)) related.set(library, "import");
  for (const config of ["Cargo.toml", "build.rs"].map((name) => path.join(owner.dir, name)))
    related.set(config, "runner config");
  for (const name of ["Cargo.toml", ".cargo/config.toml", ".config/nextest.toml"])
    related.set(path.join(owner.workspaceDir, name), "runner config");
  return [...related]
    .filter(([entry]) => entry !== file && files.exists(entry))
    .map(([entry, how]) => ({ path: entry, how }));
}

/** Without resolving names, a module counts as used if the file spells its name, or `crate` or `super` for it. */
function isUsed({ names }: ModuleFile, own: ModuleFile, words: ReadonlySet<string>): boolean {
  const isParent = names.join() === own.names.slice(0, -1).join();
  if (isParent && words.has("super")) return true;
  return words.has(names.at(-1)?.replace("r#", "") ?? "crate");
}

/** The root files of the package's own library and of its local dependencies, by the names that code uses. */
function librariesOf(files: ProjectFiles, owner: CargoPackage): Map<string, string> {
  const libraries = new Map<string, string>();
  for (const [alias, dir] of [[undefined, owner.dir] as const, ...localDependencies(files, owner)]) {
    const library = packageAt(files, dir)?.targets.find(({ kind }) => kind === "lib");
    if (library) libraries.set(alias ?? library.name, library.file);
  }
  return libraries;
}
