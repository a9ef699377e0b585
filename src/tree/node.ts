import type { Rows } from "./rows.ts";
import type { Counts, JsonObject, Position, PositionType, Range, Result, Status, Unlisted } from "./types.ts";

/** What the results of one process may depend on. */
export interface ResultInputs {
  /** Whether any of it has changed for the results in this test file or folder. */
  isStale(path: string): boolean;
}

/** A result that a runner gave, as opposed to one that was rolled up. */
export interface OwnResult {
  result: Result;
  /** Runs are numbered upwards from 1; a restored result has 0. */
  run: number;
  /** The whole output of the process that gave it, which is what its parents show. */
  processOutput?: string;
  /** Which of the run's rounds gave it. */
  round?: number;
  /** Without them it stays stale. */
  inputs?: ResultInputs;
  /** Its run had an env file, so its texts may hold secrets and must not be stored. */
  secret?: boolean;
}

/** One request's outcome for a test. Equal digests, unless empty, mean that nothing relevant had changed. */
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
  /** A run or a collection added it, so a new outline of its file does not remove it. */
  learned = false;
  own?: OwnResult;
  /** The result that a run under way is to replace. It comes back if the run does not get this far. */
  previous?: OwnResult;
  /** A run of all of it got to its end, so its children are all that the runner finds there. */
  ranWhole?: boolean;
  /** Tests only. Oldest first. */
  history?: PastOutcome[];
  /** The runner's own config leaves it out, so its parents need not wait for it. */
  omitted = false;
  /** How many runs have yet to report on it. */
  pending = 0;
  state: NodeState;
  /** Files only: the hash of the text that the outline came from. */
  hash?: string;
  /** Files only: why the outline may be incomplete. */
  problem?: string;
  /** Files only. */
  unlisted?: Unlisted[];
  /** Files only: a run reported it, so it stays although no adapter's claim lists it. */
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
