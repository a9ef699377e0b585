import { fileOf } from "../../tree/navigate.ts";
import type { TestError } from "../../tree/types.ts";
import type { RunRequest } from "../contract.ts";

/** Puts a fault that belongs to no one test file, such as a broken set-up script, on what was to run. */
export function blameTargets({ targets, report }: RunRequest, error: TestError): void {
  for (const position of new Set(targets.map((target) => fileOf(target) ?? target))) {
    report.result(position, { status: "failed", errored: true, errors: [error] });
  }
}
