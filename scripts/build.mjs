// Bundles the host and its worker into dist/, with the grammars that the queries use.
import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { build } from "esbuild";
import { saveBytecode } from "../rplugin/node/neotest/bundle.js";
import { fingerprint } from "../rplugin/node/neotest/fingerprint.js";
import { BUNDLE_OPTIONS, GRAMMAR_PACKAGES, ROOT } from "./project.mjs";

const dist = path.join(ROOT, "dist");
const modules = path.join(ROOT, "node_modules");

/** A folder of queries is named after its language; some languages have several grammars. */
const GRAMMARS_OF = { javascript: ["javascript", "typescript", "tsx"] };

function copyGrammars() {
  const queries = path.join(ROOT, "queries");
  const languages = (existsSync(queries) ? readdirSync(queries) : []).filter((language) =>
    // Symbol queries run in the editor, with the editor's own parsers.
    readdirSync(path.join(queries, language)).some((name) => name !== "neotest-symbols.scm"),
  );
  mkdirSync(path.join(dist, "grammars"), { recursive: true });
  for (const grammar of new Set(languages.flatMap((language) => GRAMMARS_OF[language] ?? [language]))) {
    const folder = path.join(modules, GRAMMAR_PACKAGES[grammar] ?? `${GRAMMAR_PACKAGES.others}/wasm`);
    const target = path.join(dist, "grammars", `${grammar}.wasm`);
    copyFileSync(path.join(folder, `tree-sitter-${grammar}.wasm`), target);
  }
  copyFileSync(
    path.join(modules, "web-tree-sitter/web-tree-sitter.wasm"),
    path.join(dist, "tree-sitter.wasm"),
  );
}

rmSync(dist, { recursive: true, force: true });
const sources = fingerprint(ROOT);
await build({
  ...BUNDLE_OPTIONS,
  entryPoints: { host: "src/host/main.ts", worker: "src/discovery/worker.ts" },
  outdir: dist,
  minifyWhitespace: true,
  minifySyntax: true,
});
for (const bundle of ["host.js", "worker.js"]) saveBytecode(path.join(dist, bundle));
copyGrammars();
writeFileSync(path.join(dist, "build.json"), `${JSON.stringify(sources)}\n`);
