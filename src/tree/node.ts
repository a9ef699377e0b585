import type { Rows } from "./rows.ts";
import type { Counts, JsonObject, Position, PositionType, Range, Result, Status, Unlisted } from "./types.ts";

/** The inputs that the results of one process may depend on. */
export interface ResultInputs {
  /** Whether any input has changed for the results in this test file or folder. */
  isStale(path: string): boolean;
}

/** A result that a runner gave, as opposed to one that was rolled up. */
export interface OwnResult {
  result: Result;
  /** Runs are numbered upwards from 1; a restored result has 0. */
  run: number;
  /** The whole output of the process that gave the result. The position's parents show this output. */
  processOutput?: string;
  /** The round of the run that gave the result. */
  round?: number;
  /** A result without inputs stays stale. */
  inputs?: ResultInputs;
  /** The result's run had an env file, so its texts may hold secrets and must not be stored. */
  secret?: boolean;
}

/** A test's outcome in one run. Two equal, non-empty digests mean that nothing relevant changed between the runs. */
export type PastOutcome = [status: Status, durationMs: number | null, digest: string, flaky: 0 | 1];

/** What is computed from a node and its children. */
export interface NodeState {
  result?: Result;
  running: boolean;
  /** The newest run that gave a result here or below. */
  run: number;
  processOutput?: string;
  counts: Counts;
}

export const idle = (total: number): NodeState => ({
  running: false,
  run: 0,
  counts: { total, passed: 0, failed: 0, skipped: 0, running: 0, stale: 0, broken: 0 },
});
// Shared, since most nodes of a large tree never leave this state.
const IDLE_TEST = idle(1);
const IDLE_GROUP = idle(0);

export class TreeNode implements Position {
  range?: Range;
  totalRange?: Range;
  data?: JsonObject;
  private below: TreeNode[] = [];
  /** Files only: its positions, until `children` is first read and `open` makes nodes of them. */
  packed?: { rows: Rows; open(): void };
  readonly depth: number;
  /** A run or a collection added this node, so a new outline of its file does not remove it. */
  learned = false;
  own?: OwnResult;
  /** The result that a run under way is to replace. It is restored if the run does not reach this node. */
  previous?: OwnResult;
  /** A run of this whole node finished, so its children are all the tests that the runner finds there. */
  ranWhole?: boolean;
  /** Tests only. Oldest first. */
  history?: PastOutcome[];
  /** The runner's own config excludes this node, so its parents can pass without a result for it. */
  omitted = false;
  /** How many runs have yet to report on this node. */
  pending = 0;
  state: NodeState;
  /** Files only: the hash of the text that the outline came from. */
  hash?: string;
  /** Files only: why the outline may be incomplete. */
  problem?: string;
  /** Files only. */
  unlisted?: Unlisted[];
  /** Files only: a run reported this file, so it stays in the tree although no adapter claims it. */
  reportedByRunner?: boolean;

  constructor(
    readonly id: string,
    readonly type: PositionType,
    public name: string,
    readonly path: string,
    readonly parent?: TreeNode,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.state = type === "test" ? IDLE_TEST : IDLE_GROUP;
  }

  get children(): TreeNode[] {
    this.packed?.open();
    return this.below;
  }

  set children(nodes: TreeNode[]) {
    this.below = nodes;
  }
}
