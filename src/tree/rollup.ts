import { idle, type NodeState, type TreeNode } from "./node.ts";
import type { Counts, Result, Status } from "./types.ts";

/** A node's state, from its own result and its children's states. */
export function rollUp(node: TreeNode): NodeState {
  if (node.packed && !node.own && node.pending === 0) return idle(node.packed.rows.tests);
  const result = node.children.length === 0 ? node.own?.result : combinedResult(node);
  let newest: { run: number; processOutput?: string } = node.own ?? { run: 0 };
  for (const { state } of node.children) if (state.run > newest.run) newest = state;
  if (result && result !== node.own?.result) result.output ??= newest.processOutput;
  return {
    result,
    running: node.pending > 0 || node.children.some((child) => child.state.running),
    run: newest.run,
    processOutput: newest.processOutput,
    counts: countTests(node),
  };
}

function combinedResult(node: TreeNode): Result | undefined {
  const own = node.own?.result;
  const below = node.children.flatMap((child) => child.state.result ?? []);
  const status = combinedStatus(node, below);
  if (!status) return undefined;
  const all = own ? [own, ...below] : below;
  const failures = all.filter((result) => result.status === "failed");
  const stale = status === "failed" ? failures.every(isStale) : all.some(isStale);
  const timed = below.filter((result) => result.duration_ms !== undefined);
  const inFile = node.type === "test" || node.type === "namespace";
  return {
    ...own,
    status,
    stale: stale || undefined,
    flaky: all.some(({ flaky }) => flaky) || undefined,
    duration_ms:
      own?.duration_ms ??
      (timed.length > 0 ? timed.reduce((sum, result) => sum + (result.duration_ms ?? 0), 0) : undefined),
    short: own?.short ?? (inFile ? failures[0]?.short : undefined),
  };
}

const isStale = (result: Result): boolean => result.stale === true;

function combinedStatus(node: TreeNode, below: Result[]): Status | undefined {
  const own = node.own?.result.status;
  if (own === "failed" || below.some(({ status }) => status === "failed")) return "failed";
  // One green child must not paint its parent green while others have yet to be run.
  if (node.children.some(isOutstanding)) return undefined;
  if (below.length === 0) return own;
  // The runner's verdict on a parent stands until a later run covers only its children.
  if (own && node.children.every(({ state }) => state.run <= (node.own?.run ?? 0))) return own;
  return below.some(({ status }) => status === "passed") ? "passed" : "skipped";
}

function isOutstanding(node: TreeNode): boolean {
  const { state, omitted } = node;
  if (state.result) return state.result.blocked === true;
  return state.running || (omitted ? node.children.some(isOutstanding) : state.counts.total > 0);
}

function countTests(node: TreeNode): Counts {
  const counts: Counts = idle(0).counts;
  for (const { state } of node.children) {
    counts.total += state.counts.total;
    counts.passed += state.counts.passed;
    counts.failed += state.counts.failed;
    counts.skipped += state.counts.skipped;
    counts.running += state.counts.running;
    counts.stale += state.counts.stale;
    counts.broken += state.counts.broken;
  }
  const { status, stale } = node.own?.result ?? {};
  if (node.type !== "test") {
    if (status === "failed" && counts.failed === 0) counts.broken ||= 1;
    return counts;
  }
  // A test with children is counted through its children, unless it failed and none of them did.
  if (node.children.length === 0 || (status === "failed" && counts.failed === 0)) {
    counts.total += 1;
    if (node.pending > 0) counts.running += 1;
    else if (status) counts[status] += 1;
    if (stale && node.pending === 0) counts.stale += 1;
  }
  return counts;
}
