import path from "node:path";
import { grammarIn } from "../adapters/language.ts";
import { LANGUAGES } from "../adapters/registry.ts";
import { readText } from "../base/project-files.ts";
import { unpackOutline } from "../tree/packing.ts";
import type { JsonObject } from "../tree/types.ts";
import type { WorkerPool } from "./pool.ts";
import { VALIDITY } from "./validity.ts";

export interface QueryServices {
  readonly pluginRoot: string;
  readonly pool: WorkerPool;
}

const languageOf = (file: string) => LANGUAGES.find((language) => grammarIn(language, file));

export function grammarOf(file: string): string | undefined {
  const language = languageOf(file);
  return language && grammarIn(language, file)?.name;
}

/** The `data` that one of the core's own syntaxes finds in any source file. Nothing for another language. */
export async function runQuery(
  { pluginRoot, pool }: QueryServices,
  syntax: string,
  queryName: string,
  file: string,
  text: string,
): Promise<JsonObject | undefined> {
  const [grammar, queries] = [grammarOf(file), languageOf(file)?.name];
  if (!grammar || !queries) return undefined;
  const query = readText(path.join(pluginRoot, "queries", queries, `${queryName}.scm`)) ?? "";
  const answer = await pool.run({ adapter: syntax, path: file, text, grammar, query, settings: {} }, true);
  if ("error" in answer) throw new Error(answer.error);
  return unpackOutline(answer.outline).data;
}

/** Whether a text is free of syntax errors. Text in a language that the host has no grammar for counts as that. */
export async function parses(services: QueryServices, file: string, text: string): Promise<boolean> {
  return (await runQuery(services, VALIDITY, "invalid", file, text))?.parses !== false;
}
