import type { SourceLines } from "../coverage.ts";

/** One file of a coverage report: all that the tool counts, and what of it ran. */
export interface ReportedFile {
  measurable: SourceLines;
  ran: SourceLines;
}

const MAX_BRANCHES = 1024;

/** Gathers one file's lines and branches. Its lines are one-based, as reports write them. */
export class ReportedFileBuilder {
  private readonly hits = new Map<number, number>();
  private readonly branches = new Map<number, Map<string, boolean>>();

  constructor(private readonly path: string) {}

  line(line: number, hits: number): void {
    this.hits.set(line - 1, (this.hits.get(line - 1) ?? 0) + hits);
  }

  branch(line: number, name: string, taken: boolean): void {
    const known = this.branches.get(line - 1) ?? new Map<string, boolean>();
    this.branches.set(line - 1, known.set(name, taken || known.get(name) === true));
  }

  /** For a report that says how many of a line's branches were taken, and not which. */
  branchCounts(line: number, taken: number, all: number): void {
    for (let branch = 0; branch < Math.min(all, MAX_BRANCHES); branch++)
      this.branch(line, String(branch), branch < taken);
  }

  build(): ReportedFile {
    const { path } = this;
    const ran = [...this.hits].filter(([, hits]) => hits > 0);
    const branches = [...this.branches].flatMap(([line, known]) =>
      [...known.values()].map((taken, index) => ({ branch: [line, index] as const, taken })),
    );
    return {
      measurable: { path, lines: [...this.hits.keys()], branches: branches.map(({ branch }) => branch) },
      ran: {
        path,
        lines: ran.map(([line]) => line),
        hits: ran.map(([, hits]) => hits),
        branches: branches.filter(({ taken }) => taken).map(({ branch }) => branch),
      },
    };
  }
}

const LINE = /^DA:(\d+),(-?\d+(?:\.\d+)?(?:e\+?\d+)?)(?:,|$)/i;
const BRANCH = /^BRDA:(\d+),(.*),(-|-?\d+)$/;

/** The files of an LCOV report, with their paths as written. Throws, with the place, if it is damaged. */
export function parseLcov(text: string): ReportedFile[] {
  const files = new Map<string, ReportedFileBuilder>();
  let open: ReportedFileBuilder | undefined;
  for (const [index, raw] of text.split(/\r\n|\r|\n/).entries()) {
    const line = raw.trim();
    const [counted, branch] = [LINE.exec(line), BRANCH.exec(line)];
    if (line.startsWith("SF:") && !open) {
      open = files.get(line.slice(3)) ?? new ReportedFileBuilder(line.slice(3));
      files.set(line.slice(3), open);
    } else if (counted && open) open.line(Number(counted[1]), Math.max(0, Number(counted[2])));
    else if (branch && open) open.branch(Number(branch[1]), branch[2] as string, Number(branch[3]) > 0);
    else if (line === "end_of_record") open = undefined;
    else if (!/^(#|$|(?!DA:|BRDA:|SF:)[A-Z]+:)/.test(line)) {
      throw new Error(`line ${index + 1} is not LCOV: ${JSON.stringify(line.slice(0, 60))}`);
    }
  }
  if (open) throw new Error("it is cut short: its last file has no end_of_record");
  return [...files.values()].map((file) => file.build());
}
