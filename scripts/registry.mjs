// Gives the scripts what src/adapters/registry.ts exports. Node 20 cannot import TypeScript, so it is bundled first.
import { createRequire } from "node:module";
import { compileFunction } from "node:vm";
import { build } from "esbuild";
import { BUNDLE_OPTIONS } from "./project.mjs";

export async function loadRegistry() {
  const { outputFiles } = await build({
    ...BUNDLE_OPTIONS,
    entryPoints: ["src/adapters/registry.ts"],
    write: false,
  });
  const module = { exports: {} };
  compileFunction(outputFiles[0].text, ["module", "require"])(module, createRequire(import.meta.url));
  return module.exports;
}
