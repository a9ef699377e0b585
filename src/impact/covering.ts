import { LineDiff } from "../base/line-diff.ts";
import type { CoverageModel, MeasuredFile, TestCoverage } from "../coverage/model.ts";
import type { Functions } from "./functions.ts";

/** Rows `[from, to)` of a text. An empty range is the gap before `from`. */
export interface RowRange {
  text: string;
  from: number;
  to: number;
}

/** The tests that ran some code, and what that code is called in a reason, such as `:12` or ` (total)`. */
export interface CoveringTests {
  entries: TestCoverage[];
  place: string;
}

/** The parts of two texts that differ, each in the text that is nearer to the measured one. */
export function editedRows({ text }: MeasuredFile, before: string, after: string): RowRange[] {
  const isMeasured = new LineDiff(text, after).same;
  return new LineDiff(before, after).hunks.map(({ from, to, newFrom, newTo }) =>
    isMeasured ? { text: after, from: newFrom, to: newTo } : { text: before, from, to },
  );
}

/**
 * The tests that ran these rows, or else the function around them. Undefined if no test is known to have run either.
 */
export async function covering(
  model: CoverageModel,
  functions: Functions,
  file: string,
  { text, from, to }: RowRange,
): Promise<CoveringTests | undefined> {
  const measured = model.files.get(file) as MeasuredFile;
  const diff = new LineDiff(measured.text, text);
  // Code that a file runs on import says nothing about which tests use the file.
  const inTests = (entries: Iterable<TestCoverage>): TestCoverage[] =>
    [...entries].filter(({ outside }) => !outside);
  const spans = await functions.around(file, text, from === to ? from - 1 : from, to - 1);
  if (spans[0] && measured.inexact) return { entries: inTests(measured.entries), place: "" };
  const ranIn = (first: number, last: number): TestCoverage[] => {
    const rows = Array.from(
      { length: last - first + 1 },
      (_, index) => diff.backward(first + index) ?? [],
    ).flat();
    return rows.length > 0 ? inTests(model.entriesAt(file, rows[0] as number, rows.at(-1))) : [];
  };
  const inBody = spans[0] && spans[0].first <= from && from < to ? ranIn(from, to - 1) : [];
  if (inBody.length > 0) return { entries: inBody, place: `:${from + 1}` };
  for (const { name, first, last } of spans) {
    const entries = first <= last ? ranIn(first, last) : [];
    if (entries.length > 0) return { entries, place: name && ` (${name})` };
  }
  return undefined;
}
