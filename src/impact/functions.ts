import { digest } from "../base/atomic-file.ts";
import { LineDiff } from "../base/line-diff.ts";
import { FUNCTIONS, type FunctionSpan } from "../discovery/functions.ts";
import { type Surveyor, survey } from "../discovery/survey.ts";

const REMEMBERED_TEXTS = 5000;

/** Tells which functions a text has, and which of them an edit lies in. */
export class Functions {
  private readonly known = new Map<string, Promise<FunctionSpan[]>>();

  constructor(private readonly surveyor: Surveyor) {}

  /** None if the text cannot be parsed, so that every edit to it counts as one outside a function. */
  in(file: string, text: string): Promise<FunctionSpan[]> {
    const key = digest(`${file}\0${text}`);
    if (this.known.size > REMEMBERED_TEXTS) this.known.clear();
    const spans =
      this.known.get(key) ??
      survey(this.surveyor, FUNCTIONS, "neotest-functions", file, text).then(
        (data) => (data?.functions as FunctionSpan[] | undefined) ?? [],
        () => [],
      );
    this.known.set(key, spans);
    return spans;
  }

  /** The functions of the new text whose bodies were edited. Nothing if any edit lies outside one. */
  async edited(file: string, before: string, after: string): Promise<FunctionSpan[] | undefined> {
    const diff = new LineDiff(before, after);
    const [old, now] = await Promise.all([this.in(file, before), this.in(file, after)]);
    const found = new Set<FunctionSpan>();
    for (const { from, to, newFrom, newTo } of diff.hunks) {
      // Its head is unchanged, and both what went and what came lie in its body.
      const span = around(now, newFrom, newTo).find(({ head }) =>
        around(old, from, to).some((earlier) => earlier.head === diff.backward(head)),
      );
      if (!span) return undefined;
      found.add(span);
    }
    return [...found];
  }
}

/** The functions whose bodies hold the rows `[from, to)`, innermost first. */
export function around(spans: FunctionSpan[], from: number, to: number): FunctionSpan[] {
  return spans.filter(({ first, last }) => first <= from && to <= last + 1).sort((a, b) => b.first - a.first);
}
