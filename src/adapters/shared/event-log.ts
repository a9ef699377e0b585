import type { Position } from "../../tree/types.ts";
import type { Report } from "../contract.ts";
import { outcomeOf, type RunnerEvent } from "../events.ts";

/** Records one process's events. Where a position reports twice, a pass does not hide a failure. */
export class EventLog {
  private readonly failed = new Set<Position>();

  constructor(private readonly report: Report) {}

  record(position: Position, event: RunnerEvent): void {
    if (this.failed.has(position)) return;
    if (event.event === "start") this.report.started(position);
    if (event.event !== "result") return;
    if (event.status === "failed") this.failed.add(position);
    this.report.result(position, outcomeOf(event));
  }
}
