import fc from "fast-check";
import { expect, test } from "vitest";
import { subtree } from "../../src/tree/navigate.ts";
import { packOutline, unpackOutline } from "../../src/tree/packing.ts";
import { PositionTree } from "../../src/tree/position-tree.ts";
import type { Draft, Outline } from "../../src/tree/types.ts";

const FILE = "/p/sub/a.py";
const names = fc.constantFrom("a", "b", "a#2", "a::b", "tab\t", "\ud83d");
const often = <Value>(value: fc.Arbitrary<Value>, freq: number) => fc.option(value, { nil: undefined, freq });
const seldom = <Value>(value: fc.Arbitrary<Value>) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: 9 }, value);

function drafts(depth: number): fc.Arbitrary<Draft[]> {
  const draft = fc.record({
    type: fc.constantFrom("test", "namespace"),
    name: names,
    key: seldom(names),
    id: seldom(fc.constantFrom(`${FILE}::a`, "elsewhere")),
    range: often(fc.tuple(fc.nat(9), fc.nat(9), fc.nat(9), fc.nat(9)), 4),
    totalRange: seldom(fc.constant([0, 0, 9, 0])),
    children: depth > 0 ? often(drafts(depth - 1), 2) : fc.constant(undefined),
  });
  return fc.array(draft as fc.Arbitrary<Draft>, { maxLength: 3 });
}

const steps = fc.oneof(
  fc.record({ parse: drafts(2), hash: fc.constantFrom("1", "2") }),
  fc.record({
    act: fc.constantFrom("fail", "start", "learn", "remove"),
    id: fc.constantFrom(FILE, `${FILE}::a`, `${FILE}::b`, `${FILE}::a::b`),
  }),
);

/** What the editor is told at each step, and the tree at the end. */
function play(script: (typeof steps extends fc.Arbitrary<infer Step> ? Step : never)[], pack: boolean) {
  const tree = new PositionTree("/p", { changed() {}, learned() {} });
  const told = script.map((step) => {
    if ("parse" in step) {
      const outline: Outline = { positions: step.parse, lineCount: 10, hash: step.hash };
      tree.setFile(FILE, pack ? unpackOutline(packOutline(FILE, outline)) : outline);
    } else {
      const node = tree.get(step.id);
      if (node && step.act === "fail") tree.setOwn(node, { result: { status: "failed" }, run: 1 });
      if (node && step.act === "start") tree.addPending(node, 1);
      if (node && step.act === "learn") tree.learn(node, { type: "test", name: "b" });
      if (node && step.act === "remove") tree.remove(node);
    }
    return tree.takeChanges().toSorted((a, b) => `${a.type}${a.id}`.localeCompare(`${b.type}${b.id}`));
  });
  return { told, nodes: subtree(tree.root).map(({ id, range, state }) => ({ id, range, state })) };
}

test("a tree behaves the same whether its outlines come packed or not", () => {
  fc.assert(
    fc.property(drafts(2), fc.array(steps, { maxLength: 5 }), (first, later) => {
      const script = [{ parse: first, hash: "1" as const }, ...later];
      expect(play(script, true)).toEqual(play(script, false));
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test("a file stays packed until it is looked into, and an adapter's change to its positions is kept", () => {
  const line = packOutline(FILE, { positions: [{ type: "test", name: "a" }], lineCount: 1, hash: "1" });
  const tree = new PositionTree("/p", { changed() {}, learned() {} });
  const file = tree.setFile(FILE, unpackOutline(line));
  tree.takeChanges();
  expect([file.packed !== undefined, tree.root.state.counts.total]).toEqual([true, 1]);

  const changed = unpackOutline(line);
  changed.positions.push({ type: "test", name: "b" });
  expect(tree.setFile(FILE, changed).children.map(({ name }) => name)).toEqual(["a", "b"]);
});
