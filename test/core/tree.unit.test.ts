import { expect, test } from "vitest";
import { closestNodeWith, closestValueFor, nearest, subtree } from "../../src/tree/navigate.ts";
import type { TreeNode } from "../../src/tree/node.ts";
import { PositionTree } from "../../src/tree/position-tree.ts";
import type { Draft, Status } from "../../src/tree/types.ts";

const FILE = "/p/sub/a.py";
const at = (name: string, from: number, to: number, children?: Draft[]): Draft => ({
  type: children ? "namespace" : "test",
  name,
  range: [from, 0, to, 0],
  children,
});

function treeOf(...positions: Draft[]) {
  const tree = new PositionTree("/p", { changed() {}, learned() {} });
  const parse = (drafts: Draft[], hash = "1") =>
    tree.setFile(FILE, { positions: drafts, lineCount: 30, hash });
  const file = parse(positions);
  tree.takeChanges();
  const node = (name: string) => tree.get(`${FILE}::${name}`) as TreeNode;
  const give = (name: string, status: Status) => tree.setOwn(node(name), { result: { status }, run: 1 });
  return { tree, file, parse, node, give };
}

test("equal names get distinct ids, in source order", () => {
  const { file } = treeOf(at("a", 0, 1), at("a#2", 2, 3), at("a", 4, 5), at("a", 6, 7));
  expect(file.children.map(({ id }) => id.slice(FILE.length))).toEqual(["::a", "::a#2", "::a#3", "::a#4"]);
});

test("nearest is the smallest position around the row, else the last above it", () => {
  const { tree, file, node } = treeOf(at("G", 2, 12, [at("a", 4, 5), at("b", 8, 12)]), at("c", 20, 22));
  tree.learn(node("c"), { type: "test", name: "case" });
  const names = [0, 2, 4, 6, 12, 15, 21, 29].map((row) => nearest(file, row).name);
  expect(names).toEqual(["a.py", "G", "a", "G", "b", "b", "c", "c"]);
});

test("a child with no range finds its place through its parent", () => {
  const { tree, node } = treeOf(at("a", 3, 4));
  const child = tree.learn(node("a"), { type: "test", name: "a[1]", id: `${FILE}::a[1]` });
  expect(closestValueFor(child, "range")).toEqual([3, 0, 4, 0]);
  expect(closestNodeWith(child, "range")).toBe(node("a"));
});

test.for([
  ["passed", "failed", "failed"],
  [undefined, "failed", "failed"],
  ["passed", "skipped", "passed"],
  ["skipped", "skipped", "skipped"],
  ["passed", undefined, undefined],
  ["skipped", undefined, undefined],
] as const)("children %s and %s make every parent %s", ([first, second, expected]) => {
  const { tree, node, give } = treeOf(at("G", 0, 9, [at("a", 1, 2), at("b", 3, 4)]));
  if (first) give("G::a", first);
  if (second) give("G::b", second);
  tree.takeChanges();
  expect([node("G"), tree.root].map(({ state }) => state.result?.status)).toEqual([expected, expected]);
});

test("a test with children counts as those, unless it alone failed", () => {
  const { tree, node, give } = treeOf(at("a", 0, 1));
  for (const name of ["x", "y"]) {
    tree.learn(node("a"), { type: "test", name });
    give(`a::${name}`, "passed");
  }
  tree.takeChanges();
  expect(tree.root.state.counts).toMatchObject({ total: 2, passed: 2, failed: 0 });
  give("a", "failed");
  tree.takeChanges();
  expect(tree.root.state.counts).toMatchObject({ total: 3, passed: 2, failed: 1 });
});

test("a new outline keeps results and learned children of what is still there", () => {
  const { tree, file, parse, node, give } = treeOf(at("kept", 0, 1), at("gone", 2, 3));
  for (const name of ["kept", "gone"]) {
    tree.learn(node(name), { type: "test", name: "case" });
    give(`${name}::case`, "failed");
  }
  parse([at("new", 0, 1), at("kept", 5, 6)], "2");
  tree.takeChanges();
  expect(subtree(file).map(({ name }) => name)).toEqual(["a.py", "new", "kept", "case"]);
  expect(node("kept")).toMatchObject({
    range: [5, 0, 6, 0],
    state: { result: { status: "failed" } },
  });
  expect(node("gone::case")).toBeUndefined();
});

test("only what changed is sent, and a folder goes with its last file", () => {
  const { tree, file, give } = treeOf(at("G", 0, 9, [at("a", 1, 2), at("b", 3, 4)]));
  give("G::a", "passed");
  expect(tree.takeChanges().map(({ id }) => id)).toEqual([`${FILE}::G::a`, FILE, "/p/sub", "/p"]);
  expect(tree.takeChanges()).toEqual([]);
  tree.remove(file);
  expect(
    tree
      .takeChanges()
      .filter(({ type }) => type === "remove")
      .map(({ id }) => id),
  ).toEqual([FILE, "/p/sub"]);
});
