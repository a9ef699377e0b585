// Every use of Vitest's private interfaces. `check` fails if one that every run needs is gone.
const { copyFileSync, existsSync, realpathSync } = require("node:fs");
const { createRequire } = require("node:module");
const path = require("node:path");
const { pathToFileURL } = require("node:url");

const listOf = (value) => (Array.isArray(value) ? value : value ? [value] : []);
const serverOf = (owner) => owner.vite ?? owner.server;

function check(vitest) {
  const present = {
    "state.idMap": vitest.state?.idMap instanceof Map,
    "state.getFiles": vitest.state?.getFiles,
    reporters: Array.isArray(vitest.reporters),
    "project.globTestFiles": vitest.projects?.every((project) => project.globTestFiles),
  };
  const missing = Object.keys(present).filter((name) => !present[name]);
  if (missing.length > 0) throw new Error(`it has no ${missing.join(", ")}`);
}

/** The task tree has kept its shape from Vitest 1 to 5, while the reporter API changed. */
const taskById = (vitest, id) => vitest.state.idMap.get(id);
const fileTasks = (vitest) => vitest.state.getFiles();

/** Leaves a project only the files that `keep` accepts. It is told whether a file is run, or only type-checked. */
function narrowFiles(project, keep) {
  const glob = project.globTestFiles.bind(project);
  const only = (files, runs) => files.filter((file) => keep(path.normalize(file), runs));
  project.globTestFiles = async (...args) => {
    const found = await glob(...args);
    // Vitest 1 has one list.
    if (Array.isArray(found)) return only(found, !project.config.typecheck?.enabled);
    return {
      ...found,
      testFiles: only(found.testFiles, true),
      typecheckTestFiles: only(found.typecheckTestFiles),
    };
  };
}

/** A file of the running Vitest's package, as a URL. */
function distUrl(vitest, name) {
  const start = vitest.distPath ? path.join(vitest.distPath, "index.js") : realpathSync(process.argv[1]);
  const folder = path.dirname(createRequire(start).resolve("vitest/package.json"));
  return pathToFileURL(path.join(folder, "dist", name)).href;
}

function addSetupFile(vitest, project, original) {
  let file = original;
  // Vite leaves what lies under node_modules to Node, which would load it once and find no Vitest from there.
  if (/[\\/]node_modules[\\/]/.test(file)) {
    file = `${process.env.NEOTEST_PLAN}.setup.mjs`;
    copyFileSync(original, file);
  }
  if (project.config.experimental?.viteModuleRunner === false)
    process.env.NEOTEST_VITEST = distUrl(vitest, "index.js");
  file = realpathSync(file).replaceAll(path.sep, "/");
  project.config.setupFiles = [file, ...project.config.setupFiles];
  allowFile(project, file);
}

/** Lets Vite serve a file from outside the project. */
function allowFile(project, file) {
  serverOf(project).config.server.fs.allow.push(path.posix.dirname(file));
}

/** The name and module of the class that runs tests in a worker. */
function defaultRunner(vitest) {
  const [major, minor] = String(vitest.version).split(".").map(Number);
  const moved = major > 4 || (major === 4 && minor >= 1);
  return moved
    ? ["TestRunner", distUrl(vitest, "index.js")]
    : ["VitestTestRunner", distUrl(vitest, "runners.js")];
}

/** Starts the coverage provider, if the config has not, and gives it. From Vitest 4 there is a call for this. */
async function enableCoverage(vitest) {
  if (vitest.coverageProvider) return vitest.coverageProvider;
  if (vitest.enableCoverage) {
    await vitest.enableCoverage().catch((error) => {
      vitest.disableCoverage();
      throw error;
    });
    return vitest.coverageProvider;
  }
  vitest.config.coverage.enabled = true;
  vitest.coverageProvider = undefined;
  await vitest.initCoverageProvider();
  await vitest.coverageProvider.clean(true);
  for (const { config } of vitest.projects) config.coverage = vitest.config.coverage;
  return vitest.coverageProvider;
}

/** From Vitest 5, the Istanbul provider keeps source maps to itself: one for each environment. */
function sourceMapsOf(vitest, provider, id) {
  const environments = vitest.projects.flatMap((project) =>
    Object.values(serverOf(project).environments ?? {}),
  );
  return environments.flatMap((environment) => provider.inputSourceMaps?.get(environment)?.get(id) ?? []);
}

/** A file, and those of the project that it was seen to import, directly or not. */
function importedBy(vitest, file) {
  const graphs = vitest.projects
    .map(serverOf)
    .flatMap((server) =>
      Object.values(server.environments ?? { server }).map(({ moduleGraph }) => moduleGraph),
    );
  const modules = new Set(
    graphs.flatMap((graph) => [...(graph.getModulesByFile(file.replaceAll(path.sep, "/")) ?? [])]),
  );
  for (const { importedModules } of modules) for (const module of importedModules) modules.add(module);
  const files = new Set([file, ...[...modules].map((module) => module.file)]);
  return [...files].filter((one) => one && !one.includes("/node_modules/") && existsSync(one));
}

const serversOf = (vitest) => [...new Set([vitest, ...vitest.projects].map(serverOf))];

/** The configs and what they import, which a native bundler has read. */
function configFiles(vitest) {
  return serversOf(vitest).flatMap(({ config }) => [
    ...listOf(config.configFile),
    ...config.configFileDependencies,
  ]);
}

/** From Vitest 4, what its own process imports, such as a global set-up, has an environment to itself. */
function isOwnModule(vitest, file) {
  const id = file.replaceAll(path.sep, "/");
  return serversOf(vitest).some(({ environments }) =>
    environments?.__vitest__?.moduleGraph.getModulesByFile(id),
  );
}

/** Tells of the modules that Vite loads for workers. Vite reads a module's file itself unless a plugin gives its text. */
function followLoads(vitest, on) {
  const containers = serversOf(vitest).flatMap((server) =>
    Object.entries(server.environments ?? { server }).flatMap(([name, { pluginContainer }]) =>
      name === "__vitest__" ? [] : (pluginContainer ?? []),
    ),
  );
  for (const container of new Set(containers)) {
    const { load, transform, watchFiles } = container;
    container.load = async (id, ...rest) => {
      on.loading(id);
      const loaded = await load.call(container, id, ...rest);
      if (typeof (loaded?.code ?? loaded) === "string") on.loadedByPlugin(id);
      return loaded;
    };
    container.transform = async (code, id, ...rest) => {
      const result = await transform.call(container, code, id, ...rest);
      // Vite reads the file again to complete its source map.
      if (result?.map?.mappings && typeof result.map.sourcesContent?.[0] !== "string") on.loading(id);
      return result;
    };
    if (!watchFiles) continue;
    for (const file of watchFiles) on.watched(file);
    watchFiles.add = (file) => {
      on.watched(file);
      return Set.prototype.add.call(watchFiles, file);
    };
  }
}

/** Tells when Vite cannot give a worker a module, at whatever step between reading and compiling it. */
function followFailures(vitest, onFailure) {
  const owners = serversOf(vitest).flatMap((server) => [server, ...Object.values(server.environments ?? {})]);
  for (const owner of owners) {
    for (const name of ["transformRequest", "ssrTransform"].filter((name) => owner[name])) {
      const original = owner[name].bind(owner);
      owner[name] = (...args) =>
        original(...args).catch((error) => {
          onFailure();
          throw error;
        });
    }
  }
}

/** Lets `intercept(code, id, transform)` choose the text that Vite's first plugin gets for a module. */
function interceptTransforms(vitest, intercept) {
  const containers = serversOf(vitest).flatMap((server) =>
    Object.values(server.environments ?? { server }).flatMap(({ pluginContainer }) => pluginContainer ?? []),
  );
  if (containers.length === 0) throw new Error("it has no pluginContainer");
  for (const container of new Set(containers)) {
    const { transform } = container;
    container.transform = (code, id, ...rest) =>
      intercept(code, id, (text) => transform.call(container, text, id, ...rest));
  }
}

/** From Vitest 4, compiled modules may be cached on disk, by the text of their files. */
function bypassModuleCache(vitest) {
  if (!(Number.parseInt(vitest.version, 10) >= 4)) return;
  if (!vitest.projects.some(({ config }) => config.fsModuleCache ?? config.experimental?.fsModuleCache))
    return;
  const cache = vitest._fsCache ?? vitest.cache?._modules;
  if (!cache?.generateCachePath) throw new Error("its cache of modules cannot be bypassed");
  cache.generateCachePath = () => null;
}

/** Gives each worker an option of Node's. Before Vitest 4, each pool had its own list. */
function addWorkerOption(vitest, option, pools) {
  const add = (owner = {}) =>
    Object.assign(owner, { execArgv: [...new Set([option, ...(owner.execArgv ?? [])])] });
  for (const { config } of [vitest, ...vitest.projects]) {
    if (Number.parseInt(vitest.version, 10) >= 4) add(config);
    else {
      config.poolOptions ??= {};
      for (const pool of pools) config.poolOptions[pool] = add(config.poolOptions[pool]);
    }
  }
}

async function instantiate(vitest, reference) {
  const [name, options = {}] = listOf(reference);
  if (typeof name !== "string") return name;
  // Vitest 4.1 moved its own reporters to "vitest/node".
  const load = async (module) => (await import(distUrl(vitest, module))).ReportersMap;
  const BuiltIn = ((await load("node.js")) ?? (await load("reporters.js")))[name];
  if (BuiltIn) return new BuiltIn(options);
  const id = name === "html" ? "@vitest/ui/reporter" : name;
  const loaded = await (vitest.import ? vitest.import(id) : vitest.runner.executeId(id));
  return new loaded.default(options);
}

async function configuredReporters(vitest, mayHaveSome) {
  const { test, configFile, mode, root } = serverOf(vitest).config;
  if (test?.reporters !== vitest.config.reporters) return listOf(test?.reporters);
  // Vitest 5 drops the reporters that the command line replaced, so the config is loaded once more.
  if (!mayHaveSome || !configFile) return [];
  const vite = await import(pathToFileURL(createRequire(distUrl(vitest, "index.js")).resolve("vite")).href);
  const loaded = await vite.loadConfigFromFile({ command: "serve", mode }, configFile, root, "silent");
  return listOf(loaded?.config.test?.reporters);
}

/** `--reporter` replaces the reporters of the config, so they are put back unless the user gave one too. */
async function restoreReporters(vitest, mayHaveSome) {
  if (vitest.config.reporters.length > 1) return;
  const configured = await configuredReporters(vitest, mayHaveSome);
  const references = configured.length > 0 ? configured : ["default"];
  const reporters = await Promise.all(references.map((reference) => instantiate(vitest, reference)));
  vitest.reporters.push(...reporters);
  await Promise.all(reporters.map((reporter) => reporter.onInit?.(vitest)));
}

module.exports = {
  addSetupFile,
  addWorkerOption,
  allowFile,
  bypassModuleCache,
  check,
  configFiles,
  defaultRunner,
  distUrl,
  enableCoverage,
  fileTasks,
  followFailures,
  followLoads,
  importedBy,
  interceptTransforms,
  isOwnModule,
  narrowFiles,
  restoreReporters,
  sourceMapsOf,
  taskById,
};
