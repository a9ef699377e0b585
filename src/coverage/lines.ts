import { LineDiff } from "../base/line-diff.ts";
import { type LineSet, lineOfBranch } from "./line-set.ts";
import type { CoverageModel, MeasuredFile, TestCoverage } from "./model.ts";

export interface CoveredLine {
  line: number;
  hits: number;
  /** Where the tool knows of branches on this line. */
  branches?: number;
  branches_taken?: number;
  /** A test that is now failing ran this line. */
  failing?: true;
}

export interface FileCoverage {
  /** The lines that the tool counts and that have not changed since they were measured. */
  lines: CoveredLine[];
  /**
   * Lines on which only a branch starts, as in a long condition. They count towards branches, and not towards lines.
   */
  branch_lines?: CoveredLine[];
  /** The file has changed since it was measured, or so has something that its tests depend on. */
  stale: boolean;
}

/** One model's coverage of a file, with the diff from the measured text to the present text. */
export interface MappedFile {
  model: CoverageModel;
  file: MeasuredFile;
  diff: LineDiff;
}

/** The models that cover a file. A model that measured another text counts only if no model measured this text. */
export function sourcesOf(models: CoverageModel[], path: string, text: string): MappedFile[] {
  const all = models.flatMap((model) => {
    const file = model.files.get(path);
    return file ? { model, file, diff: new LineDiff(file.text, text) } : [];
  });
  const current = all.filter(({ diff, file }) => diff.same && !file.doubtful);
  return current.length > 0 ? current : all;
}

/** Adds up what all tests ran of one file, on the rows of its present text. */
export function coverageOf(
  sources: MappedFile[],
  path: string,
  fails: (model: CoverageModel, entry: TestCoverage) => boolean = () => false,
): FileCoverage {
  const [rows, counted] = [new Map<number, CoveredLine>(), new Set<number>()];
  let stale = false;
  for (const { model, file, diff } of sources) {
    const users = new Map<LineSet, { count: number; failing: boolean }>();
    for (const entry of file.entries) {
      const lineSet = entry.lineSets.get(path) as LineSet;
      const { count = 0, failing = false } = users.get(lineSet) ?? {};
      users.set(lineSet, { count: count + 1, failing: failing || fails(model, entry) });
      stale ||= entry.outdated && !entry.outside;
    }
    stale ||= !diff.same || file.doubtful === true;
    for (const line of tally(file.measurable, users)) {
      const row = diff.forward(line.line);
      if (row === undefined) continue;
      rows.set(row, joined({ ...line, line: row }, rows.get(row)));
      if (file.measurable.touches(line.line)) counted.add(row);
    }
  }
  const all = [...rows.values()].sort((a, b) => a.line - b.line);
  const others = all.filter(({ line }) => !counted.has(line));
  return {
    lines: all.filter(({ line }) => counted.has(line)),
    stale,
    ...(others.length > 0 && { branch_lines: others }),
  };
}

function tally(measurable: LineSet, users: Map<LineSet, { count: number; failing: boolean }>): CoveredLine[] {
  const size = (measurable.lines.at(-1) ?? -1) + 1;
  const [hits, failed, taken] = [new Float64Array(size), new Uint8Array(size), new Set<number>()];
  for (const [lineSet, { count, failing }] of users) {
    lineSet.lines.forEach((line, index) => {
      hits[line] = (hits[line] ?? 0) + count * (lineSet.hits?.[index] ?? 1);
      if (failing) failed[line] = 1;
    });
    for (const branch of lineSet.branches) taken.add(branch);
  }
  const lines = new Map<number, CoveredLine>();
  for (const line of measurable.lines) {
    lines.set(line, { line, hits: hits[line] as number, failing: failed[line] ? true : undefined });
  }
  for (const branch of measurable.branches) {
    const row = lineOfBranch(branch);
    const line = lines.get(row) ?? { line: row, hits: 0 };
    lines.set(row, line);
    if (taken.has(branch) && !measurable.touches(row)) line.hits = 1;
    line.branches = (line.branches ?? 0) + 1;
    line.branches_taken = (line.branches_taken ?? 0) + Number(taken.has(branch));
  }
  return [...lines.values()];
}

/** Two tools number a line's branches differently, so the fuller count stands. */
function joined(line: CoveredLine, other?: CoveredLine): CoveredLine {
  if (!other) return line;
  const fuller = (other.branches_taken ?? -1) > (line.branches_taken ?? -1) ? other : line;
  return { ...fuller, hits: line.hits + other.hits, failing: line.failing || other.failing };
}
