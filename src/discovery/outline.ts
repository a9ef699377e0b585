import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { decodeText } from "../base/text.ts";
import type { Draft, Outline } from "../tree/types.ts";
import { LIMITS, type ParseJob } from "./job.ts";

export function textOf(job: ParseJob): string {
  const size = job.text?.length ?? statSync(job.path).size;
  if (size > LIMITS.fileBytes) throw new Error(`it is larger than ${LIMITS.fileBytes / 2 ** 20} MB`);
  return job.text ?? decodeText(readFileSync(job.path));
}

/** Completes what a syntax found in the text. */
export function outlineOf(text: string, found: Omit<Outline, "lineCount" | "hash">): Outline {
  checkLimits(found.positions);
  return { ...found, lineCount: countLines(text), hash: createHash("sha1").update(text).digest("base64") };
}

function countLines(text: string): number {
  let lines = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) lines++;
  return text === "" || text.endsWith("\n") ? lines : lines + 1;
}

function checkLimits(positions: Draft[]): void {
  let count = 0;
  let level = positions;
  for (let depth = 1; level.length > 0; depth++) {
    count += level.length;
    if (depth > LIMITS.nesting) throw new Error(`its tests are nested more than ${LIMITS.nesting} deep`);
    if (count > LIMITS.positions) throw new Error(`it holds more than ${LIMITS.positions} tests`);
    level = level.flatMap((draft) => draft.children ?? []);
  }
}
