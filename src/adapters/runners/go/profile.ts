import type { SourceLines } from "../../coverage.ts";

/** `file:line.column,line.column statements`. */
const BLOCK = /^(.+):(\d+)\.\d+,(\d+)\.(\d+) \d+$/;

interface Block {
  path: string;
  first: number;
  last: number;
}

/** Reads Go's coverage profiles. Those of one run repeat the same blocks, so each is worked out once. */
export class Profiles {
  private readonly blocks = new Map<string, Block | undefined>();

  constructor(private readonly fileNamed: (printed: string) => string | undefined) {}

  /** The lines that ran. */
  read(text: string): SourceLines[] {
    const counts = new Map<Block, number>();
    // What follows the last line's end is still being written.
    for (const line of text.split(/\r?\n/).slice(1, -1)) {
      const gap = line.lastIndexOf(" ");
      const [block, count] = [this.block(line.slice(0, gap)), Number(line.slice(gap + 1))];
      if (block && count > 0) counts.set(block, (counts.get(block) ?? 0) + count);
    }
    const sources = linesOf(counts);
    return text.startsWith("mode: set") ? sources.map(({ path, lines }) => ({ path, lines })) : sources;
  }

  /** The lines of all blocks that were read, run or not. */
  measurable(): SourceLines[] {
    return linesOf([...this.blocks.values()].flatMap((block) => (block ? [[block, 0] as const] : [])));
  }

  private block(name: string): Block | undefined {
    if (this.blocks.has(name)) return this.blocks.get(name);
    const [, printed, first, last, column] = BLOCK.exec(name) ?? [];
    const path = printed && this.fileNamed(printed);
    // A block that ends before a line's first column has nothing on that line.
    const end = Math.max(Number(first), Number(last) - Number(column === "1"));
    const block = path ? { path, first: Number(first) - 1, last: end - 1 } : undefined;
    this.blocks.set(name, block);
    return block;
  }
}

/** A line that several blocks share has the highest of their counts. */
function linesOf(counts: Iterable<readonly [Block, number]>): SourceLines[] {
  const files = new Map<string, Map<number, number>>();
  for (const [{ path, first, last }, count] of counts) {
    const hits = files.get(path) ?? new Map<number, number>();
    files.set(path, hits);
    for (let line = first; line <= last; line++) hits.set(line, Math.max(count, hits.get(line) ?? 0));
  }
  return [...files].map(([path, hits]) => ({ path, lines: [...hits.keys()], hits: [...hits.values()] }));
}
