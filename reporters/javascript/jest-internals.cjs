// Every use of what Jest does not promise to keep. Only `loadCircus` is needed; the rest do what they can.
const { createRequire } = require("node:module");
const path = require("node:path");
const { Writable } = require("node:stream");

const CLEAR_LINE = "\x1b[999D\x1b[K";

/** Follows Jest's own dependencies to the last of `names`, which a strict package manager shows to no one else. */
function findPackage(rootDir, names) {
  for (const start of [require.main?.filename, path.join(rootDir, "package.json")].filter(Boolean)) {
    let from = start;
    for (const name of names) {
      try {
        from = createRequire(from).resolve(name);
        if (name === names.at(-1)) return from;
      } catch {
        // A flat node_modules has the next one all the same.
      }
    }
  }
  throw new Error(`no ${names.at(-1)} is found from ${rootDir}`);
}

/** The test runner that Jest would have used, and the packages that it words failures with. */
function loadCircus(rootDir) {
  const circus = findPackage(rootDir, ["jest", "@jest/core", "jest-config", "jest-circus/runner"]);
  const load = createRequire(circus);
  const loaded = load(circus);
  const parts = {
    run: loaded.default ?? loaded,
    pretty: load("pretty-format").format,
    ...load("jest-message-util"),
  };
  const needed = ["run", "pretty", "formatResultsErrors", "formatExecError"];
  const missing = needed.filter((name) => typeof parts[name] !== "function");
  if (missing.length > 0) throw new Error(`it has no ${missing.join(", ")}`);
  return parts;
}

/** Whether the file has called `jest.retryTimes`. */
function retriesTests(environment) {
  return Number(environment.global[Symbol.for("RETRY_TIMES")]) > 0;
}

/**
 * Copies what Jest's console is given to `listener`. It listens below the console's methods: wrapping
 * those would change the origin that Jest shows for each message, and what `jest.spyOn` sees.
 */
function overhear(console, listener) {
  if (Array.isArray(console._buffer)) {
    const push = (entry) => {
      listener(`${entry.message}\n`, entry.origin);
      return Array.prototype.push.call(console._buffer, entry);
    };
    Object.defineProperty(console._buffer, "push", { value: push, configurable: true });
    return;
  }
  for (const name of ["_stdout", "_stderr"]) {
    const stream = console[name];
    if (!stream) continue;
    const write = (text, _encoding, done) => {
      if (text !== CLEAR_LINE) listener(String(text));
      stream.write(text);
      done();
    };
    console[name] = Object.assign(new Writable({ decodeStrings: false, write }), { isTTY: stream.isTTY });
  }
}

/** The path of a library that Jest's own coverage reporter uses. */
function coverageLibrary(rootDir, name) {
  try {
    return findPackage(rootDir, ["jest", "@jest/core", "@jest/reporters", name]);
  } catch {
    return undefined;
  }
}

/** What has started V8's coverage for this file, with its inspector session. */
function v8Instrumenter(runtime) {
  const instrumenter = runtime.v8Coverage?.instrumenter ?? runtime._v8CoverageInstrumenter;
  return instrumenter?.session && instrumenter.stopInstrumenting ? instrumenter : undefined;
}

/** Whether ts-jest is among the loaded modules, and may compile each file with the types of the others. */
function checksTypes(loaded) {
  const file = loaded.find((one) => /[\\/]ts-jest[\\/]dist[\\/].*ts-jest-transformer\.js$/.test(one));
  if (!file) return false;
  const sets = require.cache[file].exports.TsJestTransformer?._cachedConfigSets;
  return !sets?.every(({ configSet }) => configSet?.isolatedModules);
}

/** Lets `hooks` choose the text that is compiled for each of a runtime's modules, and where the result is cached. */
function interceptTransforms(runtime, hooks) {
  const transformer = runtime.transformCache?.scriptTransformer ?? runtime._scriptTransformer;
  const { _getFileCachePath: find, _getFileCachePathAsync: findAsync, _cacheFS: texts } = transformer ?? {};
  if (!find || !findAsync || !texts) throw new Error("its transformer cannot be given other text");
  transformer._getFileCachePath = (file, ...rest) =>
    hooks.cachePath(file, find.call(transformer, file, ...rest));
  transformer._getFileCachePathAsync = async (file, ...rest) =>
    hooks.cachePath(file, await findAsync.call(transformer, file, ...rest));
  // ts-jest reads imports from `texts`, and also a file that is new to it, whatever text it is given.
  for (const [file, text] of Object.entries(hooks.unsaved)) texts.set(file, text);
  for (const name of ["transform", "transformAsync", "transformJson"]) {
    const transform = transformer[name].bind(transformer);
    transformer[name] = (file, options, given) => {
      if (options?.isInternalModule) return transform(file, options, given);
      return hooks.transform(file, given, (text) => {
        const before = texts.get(file);
        texts.set(file, text);
        try {
          return transform(file, options, text);
        } finally {
          if (before === undefined) texts.delete(file);
          else texts.set(file, before);
        }
      });
    };
  }
}

const snapshotStateOf = ({ global }) => global[Symbol.for("$$jest-matchers-object")].state.snapshotState;

module.exports = {
  checksTypes,
  coverageLibrary,
  interceptTransforms,
  loadCircus,
  overhear,
  retriesTests,
  snapshotStateOf,
  v8Instrumenter,
};
