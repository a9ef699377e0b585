import { createHash } from "node:crypto";

/** A function that picks `count` of some items, the same ones for the same seed. */
export function sampler(seed) {
  let draws = 0;
  const draw = () => createHash("sha256").update(`${seed} ${draws++}`).digest().readUInt32BE();
  return (items, count) =>
    items
      .map((item) => [draw(), item])
      .sort(([a], [b]) => a - b)
      .slice(0, count)
      .map(([, item]) => item);
}

/** Every file with tests, and what its run must show. The runner's word on a test's file comes first. */
export function filesOf({ pairs, unpaired }) {
  const files = new Map();
  const of = (file) => files.set(file, files.get(file) ?? { file, pairs: [], unpaired: [] }).get(file);
  for (const one of pairs) of(one.bare[0].file ?? one.shown.file).pairs.push(one);
  for (const test of unpaired) if (test.file) of(test.file).unpaired.push(test);
  return [...files.keys()].sort().map(of);
}

/** A line of each listed test and group, and each line outside them on which the runner says that a test is. */
export function cursorsOf({ pairs }, sample) {
  const cursors = new Map();
  const add = (key, one, make) =>
    cursors
      .set(key, cursors.get(key) ?? make())
      .get(key)
      .pairs.push(one);
  for (const one of pairs.toSorted((a, b) => (a.shown.id < b.shown.id ? -1 : 1))) {
    const listed = one.shown.trail.filter(({ range }) => range);
    for (const position of listed) {
      add(position.id, one, () => ({
        file: position.file,
        line: sample(linesOf(position), 1)[0],
        pairs: [],
      }));
    }
    const { file, line } = one.bare[0];
    if (file && line && !listed.some(({ type }) => type === "test")) {
      add(`${file}:${line}`, one, () => ({ file, line, pairs: [], unlisted: true }));
    }
  }
  return [...cursors.values()].filter(({ line }) => line);
}

/** The lines, from 1, that can mean only this position. Below a first child, the nearest above is the answer. */
function linesOf({ type, range, children, trail }) {
  const inner = children.filter((child) => child.range).map((child) => child.range[0]);
  const shared = (trail.at(-2)?.children ?? []).filter((other) => other.range?.[0] === range[0]).length > 1;
  if (shared || inner.includes(range[0])) return [];
  const last = type === "test" && inner.length === 0 ? Math.max(range[0], range[2] - 1) : range[0];
  return Array.from({ length: last - range[0] + 1 }, (_, index) => range[0] + index + 1);
}
