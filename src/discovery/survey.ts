import { readFileSync } from "node:fs";
import path from "node:path";
import { unpackOutline } from "../tree/packing.ts";
import type { JsonObject } from "../tree/types.ts";
import type { WorkerPool } from "./pool.ts";

/** The grammars in dist/, with the folder of queries for each. */
const GRAMMARS: [ending: RegExp, grammar: string, queries?: string][] = [
  [/\.pyi?$/, "python"],
  [/\.([cm]?js|jsx)$/, "javascript"],
  [/\.[cm]?ts$/, "typescript", "javascript"],
  [/\.tsx$/, "tsx", "javascript"],
  [/\.go$/, "go"],
  [/\.rs$/, "rust"],
  [/\.java$/, "java"],
  [/\.kt$/, "kotlin"],
  [/\.rb$/, "ruby"],
  [/\.php$/, "php"],
];

export interface Surveyor {
  readonly pluginRoot: string;
  readonly pool: WorkerPool;
}

export const grammarOf = (file: string): string | undefined =>
  GRAMMARS.find(([ending]) => ending.test(file))?.[1];

/** The `data` that one of the core's own syntaxes finds in any source file. Nothing for another language. */
export async function survey(
  { pluginRoot, pool }: Surveyor,
  syntax: string,
  queryName: string,
  file: string,
  text: string,
): Promise<JsonObject | undefined> {
  const [, grammar, queries = grammar] = GRAMMARS.find(([ending]) => ending.test(file)) ?? [];
  if (!grammar || !queries) return undefined;
  const query = readFileSync(path.join(pluginRoot, "queries", queries, `${queryName}.scm`), "utf8");
  const answer = await pool.run({ adapter: syntax, path: file, text, grammar, query, settings: {} }, true);
  if ("error" in answer) throw new Error(answer.error);
  return unpackOutline(answer.outline).data;
}
