import { lineage, subtree } from "../tree/navigate.ts";
import type { TreeNode } from "../tree/node.ts";
import { ProcessInputs } from "./inputs.ts";
import type { FileChange } from "./versions.ts";

/** The tests, and files with none listed, that have no current result. */
export function outdatedIn(top: TreeNode): TreeNode[] {
  const found: TreeNode[] = [];
  const visit = (node: TreeNode): void => {
    const { own, children, omitted, type } = node;
    if (own?.result.stale && own.result.status === "failed") found.push(node);
    else if (children.length === 0) {
      if (own ? own.result.stale : !omitted && type !== "dir") found.push(node);
    } else if (!isBroken(node)) for (const child of children) visit(child);
  };
  if (!lineage(top).slice(1).some(isBroken)) visit(top);
  return found;
}

/** A file that does not import has a current result for all of its tests. */
function isBroken(node: TreeNode): boolean {
  const isCurrent = ({ own }: TreeNode): boolean => !!own && !own.result.stale;
  return (
    node.type === "file" &&
    !!node.own?.result.errored &&
    isCurrent(node) &&
    !subtree(node).slice(1).some(isCurrent)
  );
}

/** The files whose changes have made the results at and below a position stale. */
export function changesBehind(top: TreeNode): string[] {
  const found = new Set<string>();
  for (const [inputs, testPaths] of inputsIn(top)) {
    for (const change of inputs.changes())
      if (!found.has(change.path) && inputs.affectsAny(change, testPaths)) found.add(change.path);
  }
  return [...found];
}

/** The tests that would have no current result if this file changed. */
export function mayDependOn(top: TreeNode, file: string): TreeNode[] {
  const change = { path: file, presence: false, listed: true };
  return subtree(top).filter(({ own, children, omitted, path, type }) => {
    if (children.length > 0 || omitted || type === "dir") return false;
    return own?.inputs instanceof ProcessInputs ? own.inputs.isAffectedBy(change, path) : true;
  });
}

/** Tells whether a change concerns the tests at and below a position. `guess` answers for those with no inputs. */
export function isAffected(
  top: TreeNode,
  guess: (change: FileChange) => boolean,
): (change: FileChange) => boolean {
  const processes = [...inputsIn(top)];
  const isUnknown = ({ own, children, omitted }: TreeNode): boolean =>
    children.length === 0 && !omitted && !own?.inputs;
  const hasUnknown = subtree(top).some(isUnknown);
  return (change) =>
    (hasUnknown && guess(change)) || processes.some(([inputs, paths]) => inputs.affectsAny(change, paths));
}

/** The processes that gave the results at and below a position, each with the test files that it reported on. */
export function inputsIn(top: TreeNode): Map<ProcessInputs, Set<string>> {
  const found = new Map<ProcessInputs, Set<string>>();
  for (const { own, previous, path } of subtree(top)) {
    const { inputs } = own ?? previous ?? {};
    if (inputs instanceof ProcessInputs)
      found.set(inputs, (found.get(inputs) ?? new Set<string>()).add(path));
  }
  return found;
}

/**
 * The fewest positions that run the chosen tests. "exact" runs no other tests. "safe" splits a group only if a run
 * has shown that its children are all that the runner finds in it, so that no unlisted test is left out.
 */
export function fewestPositions(
  top: TreeNode,
  chosen: Iterable<TreeNode>,
  mode: "exact" | "safe",
): TreeNode[] {
  const wanted = new Set(chosen);
  const visit = (node: TreeNode, known: boolean): TreeNode[] => {
    if (wanted.has(node)) return [node];
    const isKnown = known || node.ranWhole === true;
    const below = node.children.flatMap((child) => visit(child, isKnown));
    const whole = new Set(below);
    // A folder would also run what is not listed in it.
    const isAll =
      (mode === "safe" || node.type !== "dir") &&
      node.children.every((child) => whole.has(child) || child.omitted);
    return below.length > 0 && (isAll || !isKnown) ? [node] : below;
  };
  return visit(top, mode === "exact" || lineage(top).some(({ ranWhole }) => ranWhole));
}

/** The tests that these positions run. */
export function testsIn(nodes: TreeNode[]): TreeNode[] {
  return nodes
    .flatMap((node) => subtree(node))
    .filter(({ type, children, omitted }) => type === "test" && children.length === 0 && !omitted);
}
