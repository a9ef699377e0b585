// Whether `run changed` takes in every test that a seeded fault makes fail, and how few it chooses.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { build } from "esbuild";
import { startWorker } from "../rplugin/node/neotest/bundle.js";
import { BUNDLE_OPTIONS, ROOT } from "../scripts/project.mjs";
import { inEditor, median } from "./measure.mjs";

const STUDY_MS = 3 * 3600_000;

/** Tells whether a row lies in the body of a function. */
async function functionFinder(scratch) {
  const outfile = path.join(scratch, "functions.cjs");
  const contents = `export * from "./src/impact/functions.ts"; export * from "./src/discovery/pool.ts";`;
  await build({ ...BUNDLE_OPTIONS, stdin: { contents, resolveDir: ROOT }, outfile });
  const { Functions, WorkerPool, around } = createRequire(import.meta.url)(outfile);
  const workers = [];
  const pool = new WorkerPool(
    () => workers[workers.push(startWorker(path.join(ROOT, "dist", "worker.js"))) - 1],
  );
  const functions = new Functions({ pluginRoot: ROOT, pool });
  return {
    holds: async ({ path: file, row }) =>
      around(await functions.in(file, readFileSync(file, "utf8")), row, row + 1).length > 0,
    close: () => workers.forEach((worker) => void worker.unref()),
  };
}

export async function studyFaults(plugin, dir, { faults, seed }, scratch) {
  // Python takes an edit of the same size within a second for no change.
  const settings = { script: "faults.lua", timeout: STUDY_MS, env: { PYTHONDONTWRITEBYTECODE: "1" } };
  const { trials } = inEditor(plugin, dir, { scenario: "faults", faults, seed }, undefined, settings);
  const finder = await functionFinder(scratch);
  for (const trial of trials) {
    const { place, line, tests, total, failed, missed, reasons } = trial;
    trial.inside = await finder.holds(place);
    const main = Object.values(reasons ?? []).sort((a, b) => b.tests - a.tests)[0]?.reason ?? "";
    console.log(`  ${path.relative(dir, place.path)}:${place.row + 1} ${line.trim()}`);
    console.log(
      `      ${failed} fail, ${tests} of ${total} chosen: ${main}`,
      ...Object.values(missed).map((id) => `\n      MISSED ${id}`),
    );
  }
  finder.close();
  const share = (some) => `${(100 * median(some.map(({ tests, total }) => tests / total))).toFixed(1)}%`;
  const inside = trials.filter((trial) => trial.inside);
  const missing = trials.filter(({ missed }) => Object.keys(missed).length > 0);
  console.log(
    `  ${trials.length} faults, ${trials.filter(({ failed }) => failed > 0).length} made a test fail, ${missing.length} had one missed`,
  );
  console.log(
    `  Median share chosen: ${share(trials)}; for the ${inside.length} inside functions: ${share(inside)}`,
  );
  if (missing.length > 0 || trials.length < faults) process.exitCode = 1;
}
