import { batchesOf, filterOf } from "../../src/adapters/runners/phpunit/filter.ts";
import { PositionTree } from "../../src/tree/position-tree.ts";
import { expect, test } from "../support/index.ts";

test("more single tests than one pattern can hold are shared among processes", () => {
  const children = Array.from({ length: 3000 }, (_, n) => ({
    type: "test" as const,
    name: `testNumber${n}`,
  }));
  const tree = new PositionTree("/app", { changed() {}, learned() {} });
  const outline = {
    positions: [{ type: "namespace" as const, name: "ATest", children }],
    lineCount: 1,
    hash: "",
  };
  const tests = tree.setFile("/app/ATest.php", outline).children[0]?.children ?? [];
  const batches = batchesOf(tests);
  expect(batches.flatMap(({ targets }) => targets.map(({ id }) => id))).toEqual(tests.map(({ id }) => id));
  expect(Math.max(...batches.map((batch) => filterOf(batch, [])?.length ?? Number.NaN))).toBeLessThan(25_000);
  expect(batchesOf(tests.slice(0, 300))).toHaveLength(1);
});
