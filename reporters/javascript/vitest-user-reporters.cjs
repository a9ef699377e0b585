const { realpathSync } = require("node:fs");
const { createRequire } = require("node:module");
const path = require("node:path");
const { pathToFileURL } = require("node:url");

const listOf = (value) => (Array.isArray(value) ? value : value ? [value] : []);

/** Vitest's own reporters by name. Vitest 4.1 moved them to "vitest/node". */
async function builtInReporters(vitest) {
  const inside = createRequire(
    vitest.distPath ? path.join(vitest.distPath, "index.js") : realpathSync(process.argv[1]),
  );
  const folder = path.dirname(inside.resolve("vitest/package.json"));
  const load = (name) => import(pathToFileURL(path.join(folder, "dist", name)).href);
  return (await load("node.js")).ReportersMap ?? (await load("reporters.js")).ReportersMap;
}

async function instantiate(vitest, reference) {
  const [name, options = {}] = listOf(reference);
  if (typeof name !== "string") return name;
  const BuiltIn = (await builtInReporters(vitest))[name];
  if (BuiltIn) return new BuiltIn(options);
  const id = name === "html" ? "@vitest/ui/reporter" : name;
  const loaded = await (vitest.import ? vitest.import(id) : vitest.runner.executeId(id));
  return new loaded.default(options);
}

/** `--reporter` replaces the reporters of the config, so they are put back unless the user gave one too. */
async function restoreReporters(vitest) {
  if (vitest.config.reporters.length > 1) return;
  const configured = listOf((vitest.vite ?? vitest.server).config.test?.reporters);
  const references = configured.length > 0 ? configured : ["default"];
  const reporters = await Promise.all(references.map((reference) => instantiate(vitest, reference)));
  vitest.reporters.push(...reporters);
  await Promise.all(reporters.map((reporter) => reporter.onInit?.(vitest)));
}

module.exports = { restoreReporters };
