import { digest } from "../base/atomic-file.ts";
import { FUNCTIONS, type FunctionSpan } from "../discovery/functions.ts";
import { type QueryServices, runQuery } from "../discovery/run-query.ts";

const REMEMBERED_TEXTS = 5000;

/** Tells which functions a text has. */
export class Functions {
  private readonly known = new Map<string, Promise<FunctionSpan[]>>();

  constructor(private readonly queryServices: QueryServices) {}

  /** The functions that hold the rows from `first` to `last`, innermost first. None if the text does not parse. */
  async around(file: string, text: string, first: number, last: number): Promise<FunctionSpan[]> {
    const key = digest(`${file}\0${text}`);
    if (this.known.size > REMEMBERED_TEXTS) this.known.clear();
    const spans =
      this.known.get(key) ??
      runQuery(this.queryServices, FUNCTIONS, "neotest-functions", file, text).then(
        (data) => (data?.functions as FunctionSpan[] | undefined) ?? [],
        () => [],
      );
    this.known.set(key, spans);
    return (await spans)
      .filter((span) => span.top <= first && last <= span.end)
      .sort((a, b) => b.top - a.top);
  }
}
