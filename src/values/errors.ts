import type { TreeNode } from "../tree/node.ts";
import type { Result } from "../tree/types.ts";

export interface PlacedError {
  path: string;
  line: number;
  message: string;
}

/** Each error of a result at its cause, and at its line in the test's own file. */
export function placedErrors(node: TreeNode, { errors = [] }: Result): PlacedError[] {
  return errors.flatMap(({ message, line, cause }) => [
    ...(cause ? [{ path: cause.path, line: cause.line, message }] : []),
    ...(line === undefined ? [] : [{ path: node.path, line, message }]),
  ]);
}

/** The positions at and below a node that have a failure of their own. */
export function failedIn(node: TreeNode): TreeNode[] {
  const below = node.state.result?.status === "failed" || node.state.running ? node.children : [];
  return [...(node.own?.result.status === "failed" ? [node] : []), ...below.flatMap(failedIn)];
}
