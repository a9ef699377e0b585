// What a standby loads for Vitest: its own modules, the packages that the config imports, and a worker.
import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { importAhead } from "./standby-first-imports.mjs";

const { forkAhead } = createRequire(import.meta.url)("./standby-vitest-pool.cjs");

const PROBE = fileURLToPath(new URL("standby-vite-config.mjs", import.meta.url));
const PROBE_TIMEOUT_MS = 120_000;

/** Another process asks Vite, since its bundler stays running, and must start while inputs are recorded. */
function importsOf(config, vitest) {
  const command = [PROBE, createRequire(vitest).resolve("vite/package.json"), config];
  const options = { stdio: ["ignore", "ignore", "ignore", "pipe"], timeout: PROBE_TIMEOUT_MS };
  const answer = String(spawnSync(process.execPath, command, options).output?.[3] ?? "");
  return answer ? JSON.parse(answer) : { urls: [], paths: [], reason: `Vite does not bundle ${config}` };
}

/** Gives the further `paths` that decided what was loaded, and those among them that are `inputs` of the tests. */
export async function loadVitest(require, { config, notes, log }) {
  const vitest = require.resolve("vitest/package.json");
  const worker = forkAhead(notes?.worker, vitest, log);
  for (const name of ["node", "config"]) await import(new URL(`dist/${name}.js`, pathToFileURL(vitest)));
  if (!config) return { paths: await worker };
  // As Vitest does, before it loads the config.
  Object.assign(process.env, { TEST: "true", VITEST: "true", NODE_ENV: process.env.NODE_ENV ?? "test" });
  const { urls, paths, reason } = importsOf(config, vitest);
  if (reason) log(`leaves imports of the config to the run, since ${reason}`);
  const ofWorker = await worker;
  const used = await importAhead(urls);
  return { paths: [...paths, ...used.paths, ...ofWorker], inputs: used.paths };
}
