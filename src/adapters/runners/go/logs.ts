import type { Position } from "../../../tree/types.ts";
import { type LineLogs, VALUE_LIMITS, type ValueFeed } from "../../values.ts";
import { isNote, type ReadLines } from "./failures.ts";
import type { PathOf } from "./frames.ts";

const FIRST_LINE = /^([^\s:][^\n:]*\.go|[A-Z]:[^\n:]*\.go):(\d+): ?(.*\n?)$/;
const FURTHER_INDENT = " ".repeat(8);
/** How long a log waits for further lines. A test that hangs must still show its last. */
const WAIT_MS = 100;

/** Feeds what one test prints through `t.Log`, as it comes. */
export class TestLogs {
  private open?: { path: string; line: number; text: string; isWhole: boolean };
  private timer?: NodeJS.Timeout;
  /** What a helper printed, which is known to be no failure only once the test has passed. */
  private readonly unsure = new Map<string, Required<LineLogs>>();

  constructor(
    private readonly feed: ValueFeed,
    private readonly test: Position,
    private readonly sources: { pathOf: PathOf; linesOf: ReadLines },
  ) {}

  /** Takes a line, or a part of a long one. */
  read(text: string): void {
    const { open } = this;
    if (open && (!open.isWhole || text.startsWith(FURTHER_INDENT))) {
      if (open.text.length <= VALUE_LIMITS.text)
        open.text += open.isWhole ? text.slice(FURTHER_INDENT.length) : text;
      open.isWhole = text.endsWith("\n");
      return;
    }
    this.close();
    // The test may have printed something without a line ending just before.
    const at = text.indexOf("    ");
    const [, name, number, first = ""] = (at >= 0 && FIRST_LINE.exec(text.slice(at).trimStart())) || [];
    if (!name) return;
    const path = this.sources.pathOf(name);
    this.open = { path, line: Number(number) - 1, text: first, isWhole: text.endsWith("\n") };
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.close();
    }, WAIT_MS).unref();
  }

  end(passed: boolean): void {
    clearTimeout(this.timer);
    this.close();
    if (passed && this.unsure.size > 0) this.feed.logged(this.test, [...this.unsure.values()]);
  }

  private close(): void {
    if (!this.open) return;
    const { path, line, text: whole } = this.open;
    this.open = undefined;
    // Go names a file of another package without its folder.
    const source = this.sources.linesOf(path)?.[line];
    if (source === undefined) return;
    const text = whole.trimEnd();
    if (isNote(source)) {
      this.feed.logged(this.test, [{ path, line, texts: [text] }]);
      return;
    }
    const logs = this.unsure.get(`${line} ${path}`) ?? { path, line, texts: [], count: 0 };
    logs.texts[Math.min(logs.count++, VALUE_LIMITS.logsPerLine - 1)] = text;
    this.unsure.set(`${line} ${path}`, logs);
  }
}
