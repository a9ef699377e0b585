import { createHash } from "node:crypto";
import type { SourceLines } from "../adapters/coverage.ts";
import type { LineDiff } from "../base/line-diff.ts";

const BRANCHES_PER_LINE = 1024;
const MAX_LINE = 2 ** 22 - 1;
const MAX_HITS = 2 ** 32 - 1;

/** Some lines and branches of one file. A set is immutable, so tests that ran the same code share one. */
export class LineSet {
  static readonly NONE = new LineSet(new Uint32Array(), undefined, new Uint32Array());

  /** `lines` and `branches` ascend. A branch is `line * BRANCHES_PER_LINE + its number`. */
  constructor(
    readonly lines: Uint32Array,
    readonly hits: Uint32Array | undefined,
    readonly branches: Uint32Array,
  ) {}

  static of({ lines, hits, branches = [] }: Omit<SourceLines, "path">): LineSet {
    const taken = branches.flatMap(([line, branch]) =>
      isLine(line) && branch >= 0 && branch < BRANCHES_PER_LINE ? line * BRANCHES_PER_LINE + branch : [],
    );
    return build(lines, hits, taken);
  }

  get empty(): boolean {
    return this.lines.length === 0 && this.branches.length === 0;
  }

  /** Equal line sets have equal keys. */
  get key(): string {
    const hash = createHash("sha1").update(`${this.lines.length} ${this.hits?.length}`);
    return hash
      .update(this.lines)
      .update(this.hits ?? "")
      .update(this.branches)
      .digest("base64");
  }

  /** Whether it has a line from `first` to `last`. */
  touches(first: number, last: number = first): boolean {
    const { lines } = this;
    let [low, high] = [0, lines.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((lines[middle] as number) < first) low = middle + 1;
      else high = middle;
    }
    return low < lines.length && (lines[low] as number) <= last;
  }

  /** The union of both sets. Their hits are added up, or with `max` the larger is kept. */
  with(other: LineSet, hits: "sum" | "max"): LineSet {
    if (this.empty) return other;
    const counted = this.hits || other.hits;
    const hitsOf = (one: LineSet): number[] => Array.from(one.hits ?? one.lines.map(() => 1));
    return build(
      [...this.lines, ...other.lines],
      counted && [...hitsOf(this), ...hitsOf(other)],
      [...this.branches, ...other.branches],
      hits === "max" ? Math.max : undefined,
    );
  }

  /** The same code in a later text, without the lines that changed. */
  moved(diff: LineDiff): LineSet {
    const branches = [...this.branches].map(
      (branch) => [diff.forward(lineOfBranch(branch)) ?? -1, branch % BRANCHES_PER_LINE] as const,
    );
    const lines = Array.from(this.lines, (line) => diff.forward(line) ?? -1);
    return LineSet.of({ lines, hits: this.hits && [...this.hits], branches });
  }
}

export const lineOfBranch = (branch: number): number => Math.floor(branch / BRANCHES_PER_LINE);

const isLine = (line: number): boolean => Number.isInteger(line) && line >= 0 && line <= MAX_LINE;

function build(
  lines: readonly number[],
  hits: readonly number[] | undefined,
  branches: number[],
  combine: (a: number, b: number) => number = (a, b) => a + b,
): LineSet {
  const taken = branches.length > 0 ? Uint32Array.from(new Set(branches)).sort() : LineSet.NONE.branches;
  if (!hits) return new LineSet(Uint32Array.from(new Set(lines.filter(isLine))).sort(), undefined, taken);
  const counts = new Map<number, number>();
  lines.forEach((line, index) => {
    const count = hits[index] ?? 1;
    if (isLine(line) && count > 0)
      counts.set(line, Math.min(MAX_HITS, combine(counts.get(line) ?? 0, count)));
  });
  const sorted = Uint32Array.from(counts.keys()).sort();
  const counted = sorted.map((line) => counts.get(line) as number);
  return new LineSet(sorted, counted.every((count) => count === 1) ? undefined : counted, taken);
}

/** Interns line sets, so that equal sets are one object. */
export class LineSetPool {
  private readonly known = new Map<string, LineSet>();

  intern(lineSet: LineSet): LineSet {
    const { key } = lineSet;
    const known = this.known.get(key);
    if (!known) this.known.set(key, lineSet);
    return known ?? lineSet;
  }
}
