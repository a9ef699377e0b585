// Installs, builds, and provides tools under .tools/: setup.mjs [--essential | TOOL...]
import { existsSync, readdirSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { isBuilt } from "../rplugin/node/neotest/fingerprint.js";
import { ROOT, run } from "./project.mjs";

function installAndBuild() {
  if (!existsSync(path.join(ROOT, "node_modules", "esbuild"))) run("npm", ["ci"]);
  if (!isBuilt(ROOT)) run(process.execPath, ["scripts/build.mjs"]);
}

async function provideTools(args) {
  const folder = path.join(ROOT, "scripts", "tools");
  const named = args.filter((arg) => !arg.startsWith("--"));
  for (const file of readdirSync(folder)) {
    const name = path.basename(file, ".mjs");
    const tool = await import(pathToFileURL(path.join(folder, file)));
    if (!tool.essential && args.length > 0 && !named.includes(name)) continue;
    try {
      await tool.provide({ anyVersion: args.includes("--essential") });
    } catch (error) {
      if (tool.essential || process.env.CI) throw error;
      console.error(`Could not provide ${name}, so its tests will be skipped: ${error.message}`);
    }
  }
}

try {
  installAndBuild();
  await provideTools(process.argv.slice(2));
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
