// Loads a runner's modules and waits for a run, before Node starts the runner's own program.
// See `Standby` in src/adapters/contract.ts. NODE_OPTIONS imports this file.

import { realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { connect } from "node:net";
import { fileURLToPath, pathToFileURL } from "node:url";
import { installedPackages, loadedFiles } from "./standby-loaded-files.mjs";

/** What a run of Jest needs, by the package that it is found from. Not yargs, which reads package.json as it loads. */
const JEST = {
  "jest-cli": ["jest-validate", "jest-config", "@jest/core"],
  "jest-config": ["parse-json", "jest-resolve", "babel-jest"],
  "@jest/core": ["jest-runtime", "jest-haste-map", "jest-snapshot", "@jest/reporters", "@jest/transform"],
};

const LOADERS = {
  async vitest(require) {
    for (const name of ["node", "config"])
      await import(new URL(`dist/${name}.js`, pathToFileURL(require.resolve("vitest/package.json"))));
  },

  jest(require) {
    // As its program does, before it loads anything.
    process.env.NODE_ENV ??= "test";
    require("import-local");
    const entries = { "jest-cli": require.resolve("jest-cli") };
    require(entries["jest-cli"]);
    for (const [user, names] of Object.entries(JEST)) {
      const requireThere = createRequire(entries[user]);
      for (const name of names) {
        // Not every version of Jest has each package.
        if (!installed.names.has(name)) continue;
        entries[name] = requireThere.resolve(name);
        requireThere(name);
      }
    }
  },
};

function awaitRun(address, paths) {
  return new Promise((resolve) => {
    const host = connect(address).setEncoding("utf8");
    let text = "";
    host.write(`${JSON.stringify({ binary: process.execPath, paths })}\n`);
    host.on("data", (chunk) => {
      text += chunk;
    });
    host.on("error", () => {}).on("close", () => (text ? resolve(JSON.parse(text)) : process.exit(0)));
  });
}

const { NEOTEST_STANDBY: address, NEOTEST_STANDBY_FOR: settings } = process.env;
let installed;

// A worker thread inherits the import, but not these.
if (address) {
  const { runner, options } = JSON.parse(settings);
  for (const name of ["NEOTEST_STANDBY", "NEOTEST_STANDBY_FOR", "NODE_OPTIONS"]) delete process.env[name];
  if (options !== undefined) process.env.NODE_OPTIONS = options;
  let paths;
  try {
    const program = realpathSync(process.argv[1]);
    installed = installedPackages(program);
    await LOADERS[runner](createRequire(program));
    paths = loadedFiles(installed.folders, fileURLToPath(new URL(".", import.meta.url)));
  } catch (error) {
    console.log(error.message);
    process.exit(1);
  }
  const { args, env } = await awaitRun(address, paths);
  Object.assign(process.env, env);
  // In place, since modules have kept the array.
  process.argv.length = 2;
  for (const arg of args) process.argv.push(arg);
  if (env.NEOTEST_INPUTS) createRequire(import.meta.url)("./inputs-preload.cjs");
}
