// Which packages a build needs: a small part of what developers install, at the same locked versions.
import { readFileSync } from "node:fs";
import path from "node:path";
import { typeScriptGraph } from "./imports.mjs";
import { BUNDLE_OPTIONS, REPORTER_PACKAGES, ROOT } from "./project.mjs";

const readJson = (file) => JSON.parse(readFileSync(path.join(ROOT, file), "utf8"));

/** Where Node would find `name` from the package at `from`, as a key of the lock. */
function locate(packages, from, name) {
  const key = path.posix.join(from, "node_modules", name);
  if (packages[key] || from === "") return key;
  return locate(packages, from.slice(0, Math.max(0, from.lastIndexOf("/node_modules/"))), name);
}

/** A package.json and its lock with only those packages. */
export function buildManifest() {
  const { packages } = readJson("package-lock.json");
  const imported = typeScriptGraph(ROOT)
    .imports.filter(({ name, onlyTypes }) => !onlyTypes && !/^(\.|node:)/.test(name))
    .map(({ name }) => name.match(/^(@[^/]+\/)?[^/]+/)[0]);
  const { devDependencies, optionalDependencies } = readJson("package.json");
  // The registry cannot be loaded before its packages are installed, so grammars are known by their names.
  const grammars = Object.keys(devDependencies).filter((name) => /(^|\/)tree-sitter-/.test(name));
  const needed = ["esbuild", ...grammars, ...imported, ...Object.values(REPORTER_PACKAGES)].filter(
    (name) => !optionalDependencies[name],
  );
  const dependencies = Object.fromEntries(
    needed.map((name) => [name, packages[`node_modules/${name}`].version]),
  );
  const manifest = { private: true, dependencies, optionalDependencies };

  const kept = { "": manifest };
  const keepNeedsOf = (from) => {
    for (const name of Object.keys({ ...kept[from].dependencies, ...kept[from].optionalDependencies })) {
      const key = locate(packages, from, name);
      if (kept[key] || !packages[key]) continue;
      const { dev, devOptional, peer, ...entry } = packages[key];
      // Grammars are only copied, and the bundle has its own file in place of an aliased package.
      const isUsed = ([need]) => !grammars.includes(name) && !BUNDLE_OPTIONS.alias[need];
      const used = Object.entries(entry.dependencies ?? {}).filter(isUsed);
      kept[key] = { ...entry, dependencies: Object.fromEntries(used) };
      keepNeedsOf(key);
    }
  };
  keepNeedsOf("");
  return { manifest, lock: { lockfileVersion: 3, requires: true, packages: kept } };
}

/** Whether the checkout's own node_modules has these packages, at their locked versions. */
export function isInstalled(lock, names) {
  return names.every((name) => {
    try {
      return (
        readJson(`node_modules/${name}/package.json`).version ===
        lock.packages[`node_modules/${name}`].version
      );
    } catch {
      return false;
    }
  });
}
