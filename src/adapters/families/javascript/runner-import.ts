import path from "node:path";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import { importsIn } from "./imports.ts";
import { resolveFile } from "./resolve.ts";
import type { Runner } from "./runner.ts";

/** Imports come first, and a claim must be cheap. */
const HEAD_LENGTH = 8192;
const MAX_FIXTURE_DEPTH = 3;
const NAMED_IMPORT =
  /(?<!,\s*)\{([^{}]*)\}\s*(?:from\s*|=\s*(?:require|await import)\()["']([^"']*)["']|require\(["']([^"']*)["']\)\.(\w+)/g;
const DEFINER = /\b(test|it|describe|suite|default)\b/;

export function headOf(file: string): string {
  return readText(file)?.slice(0, HEAD_LENGTH) ?? "";
}

/** The runner that a file imports, itself or through the module from which it takes `test`. */
export function runnerImported(
  files: ProjectFiles,
  runners: Runner[],
  file: string,
  head: string,
  depth = 0,
): Runner | undefined {
  const runnerOf = (modules: string[]): Runner | undefined =>
    runners.find((runner) => modules.some((module) => runner.modules.test(module)));
  let importedRunner: Runner | undefined;
  let source: string | undefined;
  // The tests of any runner may import `mock` from node:test, or `expect` from Playwright.
  const rest = head.replace(NAMED_IMPORT, (statement, list, from, required, member) => {
    const [module, defines] = [from ?? required, DEFINER.test(list ?? member)];
    const runner = runnerOf([module]);
    if (defines) source ??= module;
    if (defines || !runner?.needsImport) return statement;
    importedRunner ??= runner;
    return "";
  });
  const direct = runnerOf(importsIn(rest));
  // A test file that does not import `test` uses globals, which neither node:test nor Playwright has.
  if (direct || (!source && depth === 0)) return direct;
  const fixtures =
    source?.startsWith(".") &&
    depth < MAX_FIXTURE_DEPTH &&
    resolveFile(files, path.resolve(path.dirname(file), source));
  return (
    (fixtures && runnerImported(files, runners, fixtures, headOf(fixtures), depth + 1)) || importedRunner
  );
}
