import { isWithin } from "../base/paths.ts";
import { isInstalledFile } from "../discovery/skip.ts";
import type { TreeNode } from "../tree/node.ts";
import type { Result } from "../tree/types.ts";

export interface PlacedError {
  path: string;
  line: number;
  message: string;
}

/** Each error of a result at its line in the test's file, and at the innermost line of the project's code. */
export function placedErrors(node: TreeNode, { errors = [] }: Result, root: string): PlacedError[] {
  return errors.flatMap(({ message, line, frames = [] }) => {
    const cause = frames.find(
      ({ path }) => isWithin(path, root) && !isInstalledFile(path.slice(root.length)),
    );
    const isApart = line !== undefined && (cause?.path !== node.path || cause.line !== line);
    return [
      ...(cause ? [{ path: cause.path, line: cause.line, message }] : []),
      ...(isApart ? [{ path: node.path, line, message }] : []),
    ];
  });
}

/** The positions at and below a node that have a failure of their own. */
export function failedIn(node: TreeNode): TreeNode[] {
  const below = node.state.result?.status === "failed" || node.state.running ? node.children : [];
  return [...(node.own?.result.status === "failed" ? [node] : []), ...below.flatMap(failedIn)];
}
