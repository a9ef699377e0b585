import type { Position, Range, Unlisted } from "./types.ts";

type Linked<Node> = { readonly parent?: Node; readonly children: readonly Node[] };

/** The node and all below it, parents first, in source order. */
export function subtree<Node extends Linked<Node>>(node: Node): Node[] {
  const found: Node[] = [];
  const waiting = [node];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    found.push(next);
    for (let i = next.children.length - 1; i >= 0; i--) waiting.push(next.children[i] as Node);
  }
  return found;
}

/** The node, its parent, and so on up to the root. */
export function lineage<Node extends Linked<Node>>(node: Node): Node[] {
  const found: Node[] = [];
  for (let next: Node | undefined = node; next; next = next.parent) found.push(next);
  return found;
}

export function closestNodeWith(node: Position, field: keyof Position): Position | undefined {
  return lineage(node).find((candidate) => candidate[field] !== undefined);
}

export function closestValueFor<Field extends keyof Position>(
  node: Position,
  field: Field,
): Position[Field] | undefined {
  return closestNodeWith(node, field)?.[field];
}

/** The file that holds a position. Undefined for a folder. */
export function fileOf<Node extends Position & Linked<Node>>(node: Node): Node | undefined {
  return lineage(node).find((candidate) => candidate.type === "file");
}

/** The files at or below a position, or the one that holds it. */
export function filesOf<Node extends Position & Linked<Node>>(node: Node): Node[] {
  if (node.type === "dir") return (node.children as readonly Node[]).flatMap((child) => filesOf(child));
  const file = fileOf(node);
  return file ? [file] : [];
}

export function testFilesOf(node: Position): string[] {
  return filesOf(node).map(({ path }) => path);
}

/** The namespaces and tests from the file down to the position, outermost first. */
export function pathInFile(node: Position): Position[] {
  return lineage(node)
    .filter(({ type }) => type === "namespace" || type === "test")
    .reverse();
}

/** The smallest position around the row, else the closest that ends above it, else the file. */
export function nearest(file: Position, row: number): Position {
  let best = { node: file, distance: Number.POSITIVE_INFINITY, size: Number.POSITIVE_INFINITY };
  for (const node of subtree(file).slice(1)) {
    const range = node.totalRange ?? node.range;
    if (!range || range[0] > row) continue;
    const distance = Math.max(0, row - range[2]);
    const size = range[2] - range[0];
    const tighter = size < best.size || (size === best.size && node.parent === best.node);
    if (distance < best.distance || (distance === best.distance && tighter)) best = { node, distance, size };
  }
  return best.node;
}

const holdsRow = (range: Range, row: number): boolean => range[0] <= row && row <= range[2];

/** The innermost region around the row that may hold unlisted tests, unless a listed position lies closer. */
export function unlistedAt(file: Position & { unlisted?: Unlisted[] }, row: number): Unlisted | undefined {
  const region = file.unlisted
    ?.filter(({ range }) => holdsRow(range, row))
    .sort(({ range: a }, { range: b }) => b[0] - a[0] || a[2] - b[2])[0];
  if (!region) return undefined;
  const { range, totalRange = range } = groupAround(file, row);
  const closer =
    totalRange &&
    totalRange !== file.range &&
    totalRange[0] >= region.range[0] &&
    totalRange[2] <= region.range[2];
  return closer ? undefined : region;
}

/** The smallest position around the row, else the file. */
export function groupAround(file: Position, row: number): Position {
  const found = nearest(file, row);
  const around = ({ range, totalRange = range }: Position): boolean =>
    !!totalRange && holdsRow(totalRange, row);
  return around(found) ? found : file;
}
