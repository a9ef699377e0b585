import { existsSync } from "node:fs";
import path from "node:path";
import { realPath } from "../../../base/paths.ts";
import { ProjectFiles, readText } from "../../../base/project-files.ts";
import { allOf, conditionOf } from "./cfg.ts";
import { landmarks, plainName } from "./lexer.ts";

/** A file's place in a crate. */
export interface ModuleFile {
  file: string;
  /** Its module path as written; empty for the crate's root. */
  names: string[];
  cfg?: string;
  /** Only its place on disk says so. */
  guessed?: boolean;
}

const INNER_CFG = /(?<=^#!)\[cfg\(.*\)\]/gm;
const MAX_DEPTH = 64;
const PATH_ATTRIBUTE = /^#\[\s*(?:cfg_attr\s*\((.*),\s*)?path\s*=\s*"([^"]*)"/s;

/** The files of a crate, found as the compiler does: by following `mod name;` from its root. */
export function mountsOf(root: string): ModuleFile[] {
  const mounts: ModuleFile[] = [];
  const visit = (mount: ModuleFile, ownsFolder: boolean, above: string[]): void => {
    if (above.includes(mount.file) || above.length > MAX_DEPTH) return;
    const source = readText(mount.file) ?? "";
    const own = conditionOf((source.match(INNER_CFG) ?? []).map((attribute) => `#${attribute}`));
    const gated = { ...mount, cfg: allOf([mount.cfg, own]) };
    mounts.push(gated);
    for (const child of declaredIn(gated, source, ownsFolder))
      visit(child.mount, child.ownsFolder, [...above, mount.file]);
  };
  visit({ file: realPath(root), names: [] }, true, []);
  return mounts;
}

interface Scope {
  depth: number;
  names: string[];
  /** Where the files of its modules are. */
  dir: string;
  cfg?: string;
}

/** `ownsFolder`: its modules lie beside it, as those of lib.rs and mod.rs do, not in a folder of its name. */
function declaredIn(
  { file, names, cfg }: ModuleFile,
  source: string,
  ownsFolder: boolean,
): { mount: ModuleFile; ownsFolder: boolean }[] {
  if (!/\bmod\s+\S+\s*;|\b(include|automod::dir)!/.test(source)) return [];
  const found: { mount: ModuleFile; ownsFolder: boolean }[] = [];
  const top: Scope = {
    depth: 0,
    names,
    cfg,
    dir: ownsFolder ? path.dirname(file) : file.slice(0, -".rs".length),
  };
  const scopes = [top];
  let attributes: string[] = [];
  let [depth, brackets, attributeStart] = [0, 0, -1];
  let name: string | undefined;
  for (const { text, index } of landmarks(source)) {
    if (text === "#[" && attributeStart < 0) [attributeStart, brackets] = [index, 0];
    if (attributeStart >= 0) {
      brackets += Number(text.endsWith("[")) - Number(text === "]");
      if (brackets > 0) continue;
      attributes.push(source.slice(attributeStart, index + 1));
      attributeStart = -1;
      continue;
    }
    if (text.startsWith("mod")) {
      name = text.slice(3).trim();
      continue;
    }
    const scope = scopes.at(-1) ?? top;
    if (text.endsWith("!") && depth === scope.depth) {
      const condition = allOf([scope.cfg, conditionOf(attributes)]);
      for (const brought of broughtIn(source.slice(index, source.indexOf(";", index)), file)) {
        const mount = {
          file: realPath(brought.file),
          names: [...scope.names, ...brought.names],
          cfg: condition,
        };
        found.push({ mount, ownsFolder: brought.names.length === 0 });
      }
    }
    if (text === "{") depth++;
    if (text === "}" && depth-- === scope.depth && scope !== top) scopes.pop();
    if (name !== undefined) {
      const inner = { names: [...scope.names, name], cfg: allOf([scope.cfg, conditionOf(attributes)]) };
      const base = scope === top ? path.dirname(file) : scope.dir;
      const given = attributes.flatMap((attribute) => {
        const [, condition, relative] = PATH_ATTRIBUTE.exec(attribute) ?? [];
        return relative === undefined ? [] : [{ condition, target: path.resolve(base, relative) }];
      });
      const usual = path.join(scope.dir, plainName(name));
      if (text === "{") scopes.push({ ...inner, depth, dir: given[0]?.target ?? usual });
      const defaults = given.some(({ condition }) => !condition)
        ? []
        : [`${usual}.rs`, path.join(usual, "mod.rs")];
      for (const { condition, target } of text === ";" ? [...given, ...defaults.map(unconditional)] : []) {
        const mount = { ...inner, file: realPath(target), cfg: allOf([inner.cfg, condition]) };
        if (existsSync(target)) found.push({ mount, ownsFolder: target !== defaults[0] });
      }
    }
    [name, attributes] = [undefined, []];
  }
  return found;
}

/** The file of an `include!`, which adds no module, or the modules of an `automod::dir!`. */
function broughtIn(call: string, from: string): Omit<ModuleFile, "cfg">[] {
  const files = new ProjectFiles();
  const given = call.match(/(?<=")[^"]*(?="[\s,)]*$)/)?.[0] ?? "";
  const inPackage = call.startsWith("automod") || call.includes("CARGO_MANIFEST_DIR");
  const base = inPackage ? files.findUp(path.dirname(from), ["Cargo.toml"]) : from;
  const target = path.join(path.dirname(base ?? from), given);
  if (call.startsWith("include"))
    return given.endsWith(".rs") && existsSync(target) ? [{ file: target, names: [] }] : [];
  return [...files.list(target)]
    .filter((name) => name.endsWith(".rs") && !/^(mod|lib|main)\.rs$/.test(name))
    .map((name) => ({
      file: path.join(target, name),
      names: [path.basename(name, ".rs").replace(/[^\w]/g, "_").replace(/^\d/, "_$&")],
    }));
}

function unconditional(target: string): { condition?: string; target: string } {
  return { target };
}
