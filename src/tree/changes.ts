import { subtree } from "./navigate.ts";
import type { NodeState, TreeNode } from "./node.ts";
import type { Counts, Result } from "./types.ts";

/** The flat operations that keep the editor's mirror equal to a tree. */
export type Change =
  | { type: "dir"; id: string; parent: string; name: string }
  | FileChange
  /** Removes a folder or file, with all below it. */
  | { type: "remove"; id: string }
  /** Replaces all that is known of one position's results. Only folders and files carry counts. */
  | {
      type: "state";
      id: string;
      path: string;
      result?: Result;
      running?: true;
      run?: number;
      counts?: Counts;
    };

export interface FileChange {
  type: "file";
  id: string;
  parent: string;
  name: string;
  lines: number;
  problem?: string;
  /** JSON text, so that the editor can put off decoding it. See `encodePositions`. */
  positions: string;
  /** Some id does not lead back to this file, so the editor could not find it while it is encoded. */
  eager?: true;
}

export function fileChange(file: TreeNode): FileChange {
  const nodes = subtree(file).slice(1);
  const prefix = `${file.id}::`;
  const eager = file.id.includes("::") || nodes.some((node) => !node.id.startsWith(prefix));
  return {
    type: "file",
    id: file.id,
    parent: file.parent?.id ?? "",
    name: file.name,
    lines: file.range?.[2] ?? 0,
    problem: file.problem,
    positions: encodePositions(file, nodes),
    eager: eager || undefined,
  };
}

/**
 * A row a position, parents first: depth below the file, 1 for a test or 0 for a namespace, name, id,
 * then the range and the total range if it has them. The id is 0 in the usual case of `parent::name`.
 */
function encodePositions(file: TreeNode, nodes: TreeNode[]): string {
  return JSON.stringify(
    nodes.map((node) => [
      node.depth - file.depth,
      node.type === "test" ? 1 : 0,
      node.name,
      node.id === `${node.parent?.id}::${node.name}` ? 0 : node.id,
      ...(node.range ?? []),
      ...(node.totalRange ?? []),
    ]),
  );
}

/** The change that takes a node from `before` to its present state, if the editor would see one. */
export function stateChange(node: TreeNode, before: NodeState): Change | undefined {
  const { result, running, run, counts } = node.state;
  const counted = node.type === "dir" || node.type === "file";
  const same =
    running === before.running &&
    sameFields(result, before.result) &&
    (!result || run === before.run) &&
    (!counted || sameFields(counts, before.counts));
  if (same) return undefined;
  return {
    type: "state",
    id: node.id,
    path: node.path,
    result,
    running: running || undefined,
    run: run || undefined,
    counts: counted ? counts : undefined,
  };
}

function sameFields<Value extends object>(a: Value | undefined, b: Value | undefined): boolean {
  if (a === b || !a || !b) return a === b;
  return (Object.keys({ ...a, ...b }) as (keyof Value)[]).every((key) => a[key] === b[key]);
}
