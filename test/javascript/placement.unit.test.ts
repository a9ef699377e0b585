import fc from "fast-check";
import {
  type Definition,
  flatten,
  markLeftOut,
  place,
  type Task,
} from "../../reporters/javascript/placement.cjs";
import { expect, test } from "../support/index.ts";

const title = fc.constantFrom("a", "a#2", "a::a", "a › a", "", "(no title)", "b");
const line = fc.option(fc.nat(9), { nil: undefined });
const { tasks } = fc.letrec<{ task: Task; tasks: Task[] }>((tie) => ({
  task: fc.oneof(
    { maxDepth: 3 },
    fc.record({ title, line }),
    fc.record({ title, line, children: tie("tasks") }),
  ),
  tasks: fc.array(tie("task"), { maxLength: 4 }),
}));

const leaf = (id: string, row: number, rest: object): Definition => ({
  id,
  type: "test",
  rows: [row, row],
  children: [],
  ...rest,
});
const DEFINITIONS: Definition[] = [
  {
    id: "::a",
    type: "namespace",
    rows: [0, 3],
    title: "a",
    children: [leaf("::a::a", 1, { title: "a" }), leaf("::a::a#2", 2, { title: "a" })],
  },
  {
    id: "::%s",
    type: "namespace",
    rows: [4, 6],
    parts: [],
    table: true,
    children: [leaf("::%s::b", 5, { title: "b" })],
  },
  leaf("::name", 7, { parts: [] }),
  leaf("::b", 8, { title: "b" }),
];

test("whatever the runner collects, each test has a position that selects it alone", () => {
  const selectsAlone = fc.property(tasks, (collected) => {
    const places = place(DEFINITIONS, collected);
    for (const [index, task] of flatten(collected).entries()) {
      if (task.children) continue;
      const copy = structuredClone(collected);
      markLeftOut(copy, { definitions: DEFINITIONS, ids: [places[index]?.at(-1)?.id as string] });
      expect(flatten(copy).flatMap((other, at) => (other.children || other.leftOut ? [] : at))).toEqual([
        index,
      ]);
    }
  });
  fc.assert(selectsAlone, { seed: 4, numRuns: 100 });
});
