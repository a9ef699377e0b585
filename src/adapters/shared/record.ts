import type { Position } from "../../tree/types.ts";
import type { Report } from "../contract.ts";
import { outcomeOf, type RunnerEvent } from "../events.ts";

/** Reports a test's start or its result. */
export function record(report: Report, position: Position, event: RunnerEvent): void {
  if (event.event === "start") report.started(position);
  if (event.event === "result") report.result(position, outcomeOf(event));
}
