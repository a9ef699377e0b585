import type { NodeState, TreeNode } from "./node.ts";
import { rowsOf } from "./rows.ts";
import type { Counts, Result } from "./types.ts";

/** The flat operations that keep the editor's mirror equal to a tree. */
export type Change =
  | { type: "dir"; id: string; parent: string; name: string }
  | FileNodeChange
  /** Removes a folder or file, with all below it. */
  | { type: "remove"; id: string }
  /** Sets `stale` on every result in these files at once, since one save can make a whole suite stale. */
  | { type: "stale"; paths: string[]; stale: boolean }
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

export interface FileNodeChange {
  type: "file";
  id: string;
  parent: string;
  name: string;
  lines: number;
  problem?: string;
  /** JSON text, so that the editor can put off decoding it. See `Rows`. */
  positions: string;
  eager?: true;
}

export function fileChange(file: TreeNode): FileNodeChange {
  const rows = file.packed?.rows ?? rowsOf(file.id, file.children, (_, node) => node.id);
  return {
    type: "file",
    id: file.id,
    parent: file.parent?.id ?? "",
    name: file.name,
    lines: file.range?.[2] ?? 0,
    problem: file.problem,
    positions: rows.text,
    eager: rows.eager || undefined,
  };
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
