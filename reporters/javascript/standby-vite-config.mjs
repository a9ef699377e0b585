// A program that prints the installed packages which a Vite config imports, and runs nothing of the config. Vite
// bundles a config, which lifts those imports above all of the project's code.
import files from "node:fs/promises";
import Module, { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { importAhead } from "./standby-first-imports.mjs";

const { isInstalled, readNotes, writeNotes } = createRequire(import.meta.url)("./standby-notes.cjs");

const IMPORT = /^import\s+(?:[^;"']*?\sfrom\s*)?"([^"]+)";$/gm;
/** A later Vite may not bundle configs. */
const NEWEST_VITE = 8;
/** The bundle becomes an empty config. Should Vite load the config in another way, that fails. */
const HOOKS = `export async function resolve(name, context, next) {
  if (/\\.timestamp-/.test(name)) return { url: "data:text/javascript,export default {}", shortCircuit: true };
  const found = await next(name, context);
  if (found.url.startsWith("file:") && !found.url.includes("/node_modules/")) throw new Error(name + " is the project's");
  return found;
}`;

async function bundle(vite, config) {
  let code = "";
  const { writeFile } = files;
  const { _compile: compile } = Module.prototype;
  files.writeFile = async (_file, text) => {
    code = text;
  };
  Module.syncBuiltinESMExports();
  // A CommonJS config has its imports among its statements.
  Module.prototype._compile = function (text, file, ...rest) {
    return isInstalled(file) ? compile.call(this, text, file, ...rest) : finish({ urls: [], paths: [] });
  };
  Module.register(`data:text/javascript,${encodeURIComponent(HOOKS)}`);
  const { dependencies } = await vite.loadConfigFromFile(
    { command: "serve", mode: "test" },
    config,
    undefined,
    "silent",
  );
  Object.assign(files, { writeFile });
  Object.assign(Module.prototype, { _compile: compile });
  Module.syncBuiltinESMExports();
  const names = [...code.matchAll(IMPORT)].map(([, name]) => name).filter((name) => !Module.isBuiltin(name));
  const own = names.findIndex((name) => !name.startsWith("file:") || !isInstalled(name));
  const settings = ["package.json", "tsconfig.json"].map((name) => path.join(path.dirname(config), name));
  return {
    urls: own < 0 ? names : names.slice(0, own),
    paths: [config, ...settings, ...dependencies.map((file) => path.resolve(file))],
  };
}

/** Tries the imports here, where a failure costs nothing. The verdict is kept, since loading twice takes long. */
async function verdictOn(urls) {
  const kept = readNotes("config");
  if (String(kept?.tried) === String(urls)) return kept;
  const failure = await importAhead(urls).then(
    () => undefined,
    (error) => error,
  );
  const verdict = {
    tried: urls,
    urls: failure ? urls.slice(0, urls.indexOf(failure.url)) : urls,
    reason: failure?.message,
  };
  writeNotes(verdict, "config");
  return verdict;
}

function finish(answer) {
  createRequire(import.meta.url)("node:fs").writeSync(3, JSON.stringify(answer));
  process.exit(0);
}

const [manifest, config] = process.argv.splice(2);
const vite = await import(new URL("dist/node/index.js", pathToFileURL(manifest)));
if (Number.parseInt(vite.version, 10) > NEWEST_VITE) finish({ urls: [], paths: [] });
const found = await bundle(vite, config);
finish({ ...found, ...(await verdictOn(found.urls)) });
