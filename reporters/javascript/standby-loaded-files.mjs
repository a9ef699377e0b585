// What a process that is started ahead may load, and the paths that decided what it did load.

import { existsSync, readFileSync, realpathSync } from "node:fs";
import { Session } from "node:inspector";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";

const MODULES = "node_modules";

function vet(file) {
  if (!file.split(path.sep).includes(MODULES)) throw new Error(`${file} is not an installed package's`);
  return file;
}

function foldersAbove(file) {
  const parent = path.dirname(file);
  return parent === file ? [] : [parent, ...foldersAbove(parent)];
}

/** The program's package and all that it needs. It throws if one is a link to a checkout, which may be the project. */
export function installedPackages(program) {
  const isPackage = (folder) => existsSync(path.join(folder, "package.json"));
  const folders = new Set([foldersAbove(vet(program)).find(isPackage)]);
  const names = new Set();
  for (const folder of folders) {
    const file = path.join(folder, "package.json");
    const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(readFileSync(file, "utf8"));
    const places = createRequire(file).resolve.paths("any");
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies })) {
      const found = places.map((place) => path.join(place, name)).find(isPackage);
      if (!found) continue;
      folders.add(vet(realpathSync.native(found)));
      names.add(name);
    }
  }
  return { folders, names };
}

/** Only the inspector lists ES modules. */
function loadedModules() {
  const files = Object.keys(createRequire(import.meta.url).cache);
  const session = new Session();
  session.connect();
  session.on("Debugger.scriptParsed", ({ params: { url } }) => {
    if (url.startsWith("file:")) files.push(fileURLToPath(url));
  });
  session.post("Debugger.enable");
  session.post("Debugger.disable");
  session.disconnect();
  return files;
}

/**
 * A folder's time changes when an entry is added or removed, so the folders on the way cover every path that was
 * looked for.
 */
export function loadedFiles(packages, hidden) {
  const ours = fileURLToPath(new URL(".", import.meta.url));
  const paths = new Set(process.env.NODE_EXTRA_CA_CERTS ? [process.env.NODE_EXTRA_CA_CERTS] : []);
  const theirs = [...loadedModules(), ...hidden].filter((file) => !file.startsWith(ours));
  for (const file of theirs) paths.add(vet(file));
  for (const folder of new Set(theirs.flatMap(foldersAbove))) {
    const manifest = path.join(folder, "package.json");
    const installed = folder.split(path.sep).includes(MODULES);
    paths.add(installed ? folder : path.join(folder, MODULES));
    if (installed && existsSync(manifest)) paths.add(manifest);
  }
  // Node keeps each manifest that it has read, also of a package that was only resolved.
  for (const folder of packages) paths.add(path.join(folder, "package.json")).add(path.dirname(folder));
  return [...paths];
}
