import { LineDiff } from "../base/line-diff.ts";

/** Maps rows of the texts that ran onto the texts that the user sees. It serves one request. */
export class RowMapper {
  private readonly files = new Map<string, { now: string; diffs: Map<string, LineDiff> }>();

  constructor(private readonly textOf: (file: string) => string | undefined) {}

  /** Undefined if the line has changed since it ran. */
  row(file: string, ran: string, row: number): number | undefined {
    return this.diff(file, ran).forward(row);
  }

  /** A line that has changed gives the first row of what replaced it. */
  nearest(file: string, ran: string, row: number): number {
    const diff = this.diff(file, ran);
    return diff.forward(row) ?? diff.hunks.findLast(({ from }) => from <= row)?.newFrom ?? row;
  }

  private diff(file: string, ran: string): LineDiff {
    const known = this.files.get(file) ?? { now: this.textOf(file) ?? "", diffs: new Map() };
    const diff = known.diffs.get(ran) ?? new LineDiff(ran, known.now);
    known.diffs.set(ran, diff);
    this.files.set(file, known);
    return diff;
  }
}
