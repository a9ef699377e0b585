import { statSync } from "node:fs";
import type { Status } from "../../tree/types.ts";
import type { Outcome } from "../contract.ts";
import type { LuaResult } from "./calls.ts";

/** Adapters often pass on their runner's own word for a status. */
const WORDS: [Status, RegExp][] = [
  ["passed", /^(pass(ed)?|ok|success)$/i],
  ["failed", /^(fail(ed|ure)?|error(ed)?|timed?_?out)$/i],
  ["skipped", /^(skip(ped)?|pending|todo|ignored?|disabled|excluded)$/i],
];

export const statusOf = (result: LuaResult): Status | undefined =>
  WORDS.find(([, words]) => words.test(result.status ?? ""))?.[0];

/** Undefined if the result's status is not recognised. */
export function outcomeOf(result: LuaResult, processOutput: string): Outcome | undefined {
  const status = statusOf(result);
  if (!status) return undefined;
  const { output, short, errors, duration_ms: durationMs } = result;
  // Some adapters give the output's text where the path of a file belongs.
  if (output && /\s/.test(output) && !isFile(output)) return { status, errors, durationMs, output };
  const outputPath = output && isFile(output) ? output : processOutput;
  return { status, errors, durationMs, output: short, outputPath };
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
