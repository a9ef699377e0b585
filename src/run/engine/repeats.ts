import { UserError } from "../../adapters/contract.ts";
import type { OwnResult, TreeNode } from "../../tree/node.ts";
import type { RunArgs } from "../types.ts";

/** Counts the rounds of a repeated run, and combines their results for each position. A plain run has one round. */
export class Repeats {
  /** The round under way, from 1. */
  number = 1;
  failed = 0;
  /** The number of rounds. Absent if only a failure or a stop ends the run. */
  readonly count?: number;
  private readonly untilFailure: boolean;
  /** Whether any test ran in the round that closed last. */
  private ran = false;
  private readonly settled = new Map<TreeNode, OwnResult>();
  private readonly current = new Map<TreeNode, OwnResult>();

  constructor({ count, until_failure }: RunArgs) {
    if (count !== undefined && !(Number.isInteger(count) && count >= 1))
      throw new UserError(`count must be a whole number from 1 up, not ${JSON.stringify(count)}.`);
    this.untilFailure = until_failure === true;
    this.count = count ?? (this.untilFailure ? undefined : 1);
  }

  get isRepeated(): boolean {
    return this.count !== 1;
  }

  /** Records this round's result, and returns the result that the position is to show. */
  keep(node: TreeNode, own: OwnResult): OwnResult {
    this.current.set(node, own);
    return this.combined(node, own);
  }

  /** Ends a round, and says whether another is due. */
  close(): boolean {
    let failed = false;
    this.ran = false;
    for (const [node, own] of this.current) {
      const { status, errored } = own.result;
      this.settled.set(node, this.combined(node, own));
      failed ||= status === "failed";
      this.ran ||= status !== "skipped" && (node.type === "test" || !errored);
    }
    this.current.clear();
    this.failed += Number(failed);
    // After a missing runner, a broken build or a skip, another round would only give the same outcome.
    return this.ran && this.number !== this.count && !(failed && this.untilFailure);
  }

  /**
   * Returns the closed rounds' results and releases them, since a run stays in memory for as long as its output
   * exists.
   */
  take(): [TreeNode, OwnResult][] {
    const results = [...this.settled];
    this.settled.clear();
    return results;
  }

  /** Tells the user how the rounds ended. */
  describe(stopped: boolean): string {
    const { number, count, failed } = this;
    const round = count === undefined ? `round ${number}` : `round ${number} of ${count}`;
    if (stopped) return `Stopped in ${round}; ${failed || "none"} failed.`;
    if (failed > 0 && this.untilFailure) return `Failed in ${round}.`;
    if (!this.ran) return `No test ran in ${round}, so it was the last.`;
    return failed > 0 ? `${failed} of ${count} rounds failed.` : `All ${count} rounds passed.`;
  }

  /** The first failure stands, with its output. */
  private combined(node: TreeNode, own: OwnResult): OwnResult {
    if (!this.isRepeated) return own;
    const before = this.settled.get(node);
    const { status, flaky } = own.result;
    const { passed = 0, failed = 0 } = before?.result.rounds ?? {};
    const rounds = {
      passed: passed + Number(status === "passed"),
      failed: failed + Number(status === "failed"),
    };
    const shown = before && (failed > 0 || status === "skipped") ? before : own;
    const mixed = rounds.passed > 0 && rounds.failed > 0;
    // The combined result covers every round, so it keeps the first round's inputs.
    const { inputs } = before ?? own;
    return {
      ...shown,
      inputs,
      result: { ...shown.result, rounds, flaky: mixed || flaky || before?.result.flaky },
    };
  }
}
