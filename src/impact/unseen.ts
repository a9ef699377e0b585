// Code that uses other code where neither coverage nor the import graph can see it.
import path from "node:path";
import type { CoverageModel } from "../coverage/model.ts";
import type { Imports } from "./imports.ts";

/** What the product starts in these ways is likely to be more of itself. */
const STARTS_ITSELF =
  /\b(multiprocessing|ProcessPoolExecutor|joblib|sys\.executable|process\.execPath|worker_threads|fork\b(?=\(| do| \{)|new Worker)\b/;
const STARTS_ANYTHING = new RegExp(
  `${STARTS_ITSELF.source}|\\b(subprocess|child_process|execa|tinyexec|cross-spawn|pexpect|pytester|script_runner|Open3|` +
    "ProcessBuilder|proc_open|shell_exec|exec\\.Command|process::Command|assert_cmd|os\\.(system|popen))\\b",
);
const LOADS_BY_NAME =
  /(?<![\w$])(import_module|__import__|import_string|require|import)\((?!\s*["'][^"'\n]*["']\s*[,)])|\b(iter_modules|walk_packages|spec_from_file_location|runpy|import\.meta\.glob|require\.context)\b/;

/** A file that has such code, and what finds its lines. */
export type Marked = readonly [file: string, marker: RegExp];

/** What runs in another process is neither imported nor, as a rule, measured. */
export function startingProcesses(imports: Imports, model: CoverageModel): Marked[] {
  const folders = new Set([...imports.testFiles].map((file) => path.dirname(file)));
  const isTestCode = (file: string): boolean =>
    imports.isAmongTests(file) || (folders.has(path.dirname(file)) && !model.files.has(file));
  const ofTests = imports.matching(STARTS_ANYTHING, "code").filter(isTestCode);
  const others = imports.matching(STARTS_ITSELF, "code").filter((file) => !isTestCode(file));
  return [
    ...ofTests.map((file) => [file, STARTS_ANYTHING] as const),
    ...others.map((file) => [file, STARTS_ITSELF] as const),
  ];
}

export function loadingByName(imports: Imports): Marked[] {
  return imports.matching(LOADS_BY_NAME, "code").map((file) => [file, LOADS_BY_NAME]);
}
