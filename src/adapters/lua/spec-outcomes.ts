import type { Position } from "../../tree/types.ts";
import type { Outcome, Report } from "../contract.ts";

const RANK = { skipped: 0, passed: 1, failed: 2 };

/** One spec's process: its number in the editor, and its report. */
export interface SpecProcess {
  job: number;
  report: Report;
}

/**
 * The outcome that each spec of a run gave each position. A spec may replace its own outcome, as when `results`
 * restates what was streamed, but never another spec's: the position shows the worst.
 */
export class SpecOutcomes {
  private readonly said = new Map<Position, Map<number, Outcome>>();

  record({ job, report }: SpecProcess, position: Position, outcome: Outcome): void {
    const byJob = this.said.get(position) ?? new Map<number, Outcome>();
    this.said.set(position, byJob.set(job, outcome));
    report.result(position, { ...(this.worst(position) as Outcome), amends: true });
  }

  /** The position's worst outcome, with the errors of every spec in which it failed. */
  worst(position: Position): Outcome | undefined {
    const all = [...(this.said.get(position)?.values() ?? [])];
    const [worst, ...others] = all.sort((a, b) => RANK[b.status] - RANK[a.status]);
    if (!worst || !others.some(({ status }) => status === "failed")) return worst;
    const errors = all.flatMap((one) => (one.status === "failed" && one.errors) || []);
    return { ...worst, errors: [...new Map(errors.map((error) => [JSON.stringify(error), error])).values()] };
  }
}
