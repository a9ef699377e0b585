import { readText } from "../base/project-files.ts";
import { namesOf } from "../discovery/finder.ts";
import type { Suite, Suites } from "../discovery/suites.ts";
import type { OwnResult, TreeNode } from "../tree/node.ts";
import { failedIn, placedErrors } from "./errors.ts";
import { isStale, ValuesModel } from "./model.ts";
import type { Recording } from "./recording.ts";
import { RowMapper } from "./rows.ts";
import type { LineValues, ValueKind } from "./test-values.ts";
import { Traces } from "./traces.ts";

export interface ValuesServices {
  suites: Suites;
  /** The text that the user sees. */
  textOf(file: string): string | undefined;
  /** The values of any file may have changed. */
  changed(): void;
}

/** One log, value or error. Field names are those of the Lua API. */
export interface Value {
  line: number;
  kind: "log" | "value" | "error";
  text: string;
  /** The position's id and full name. Absent for what ran outside any test. */
  test?: string;
  name?: string;
  stale?: boolean;
  /** How many texts of this line and test were left out just before this one. */
  omitted?: number;
  /** It is the value of an inspected expression. */
  inspected?: boolean;
}

/** What shows at the end of a line, for one kind: the last text, and how many there were. */
export interface ValueMark {
  line: number;
  kind: ValueKind;
  text: string;
  count: number;
  stale?: boolean;
}

type Found = Omit<LineValues, "kind"> & { kind: ValueKind | "error"; owner: TreeNode; stale: boolean };

/** The editor decodes an answer in one piece, so an answer is kept small. */
const MAX_VALUES = 2000;
const MARK_TEXT = 200;
const NOTIFY_MS = 100;

/** Logs, values and errors by file and line, as the editor asks for them. */
export class Values {
  readonly model = new ValuesModel(() => {
    this.timer ??= setTimeout(() => this.announce(), NOTIFY_MS);
  });
  readonly traces: Traces;
  /** The recording that has the text which a failure's lines refer to. */
  private readonly failures = new WeakMap<TreeNode, Recording>();
  private timer?: NodeJS.Timeout;

  constructor(private readonly services: ValuesServices) {
    this.traces = new Traces(this.model, services.textOf);
  }

  /** Keeps the texts that a round's errors point into, so that those errors can follow edits. */
  roundEnded(recording: Recording): void {
    const { suite, run } = recording.options;
    for (const node of failedIn(suite.tree.root)) {
      if (node.own?.run !== run) continue;
      for (const { path } of placedErrors(node, node.own.result)) recording.source(path);
      this.failures.set(node, recording);
    }
    if (this.timer) this.announce();
  }

  /** Everything on the lines of a file, or on one of them. `text` is that of a modified buffer. */
  list(file: string, row?: number, text?: string): Value[] {
    const mapper = new RowMapper(() => text ?? readText(file));
    const errors = this.services.suites.all().flatMap((suite) => this.errorsIn(suite, file, mapper));
    const all = [...this.linesIn(file, mapper), ...errors].filter(({ line }) => (row ?? line) === line);
    return listOf(all);
  }

  inspected(file: string, since: number, text?: string): Value[] {
    const found = this.linesIn(file, new RowMapper(() => text ?? readText(file)), since);
    return listOf(found.filter(({ kind }) => kind === "inspected"));
  }

  marks(file: string, text?: string): ValueMark[] {
    const marks = new Map<string, ValueMark>();
    const found = this.linesIn(file, new RowMapper(() => text ?? readText(file)));
    // A current value is worth more than a stale one that came later.
    found.sort((a, b) => Number(b.stale) - Number(a.stale) || a.order - b.order);
    for (const { line, kind, texts, count, stale } of found) {
      const before = marks.get(kind + line)?.count ?? 0;
      const last = (texts.at(-1) as string).slice(0, MARK_TEXT).toWellFormed();
      marks.set(kind + line, { line, kind: kind as ValueKind, text: last, count: before + count, stale });
    }
    return [...marks.values()]
      .sort((a, b) => a.line - b.line || a.kind.localeCompare(b.kind))
      .slice(0, MAX_VALUES);
  }

  clear(): void {
    this.model.clear();
    this.traces.close();
  }

  private announce(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.services.changed();
  }

  private linesIn(file: string, mapper: RowMapper, since: number = 0): Found[] {
    return this.model.all().flatMap((entry) => {
      const lines = entry.values.files.get(file);
      if (!lines || entry.recording.options.run < since) return [];
      const [ran, stale] = [entry.recording.textOf(file) ?? "", isStale(entry)];
      return [...lines.values()].flatMap((values) => {
        const line = mapper.row(file, ran, values.line);
        return line === undefined ? [] : { ...values, line, owner: entry.owner, stale };
      });
    });
  }

  private errorsIn({ tree }: Suite, file: string, mapper: RowMapper): Found[] {
    let onDisk: string | undefined;
    return failedIn(tree.root).flatMap((owner) => {
      const { result, run } = owner.own as OwnResult;
      const recording = this.failures.get(owner);
      return placedErrors(owner, result).flatMap(({ path, line: ran, message }) => {
        if (path !== file) return [];
        onDisk ??= readText(file) ?? "";
        const text = recording?.options.run === run ? recording.textOf(file) : undefined;
        const line = mapper.row(file, text ?? onDisk, ran);
        const rest = { count: 1, order: Number.MAX_SAFE_INTEGER, owner, stale: result.stale === true };
        return line === undefined ? [] : { kind: "error" as const, line, texts: [message], ...rest };
      });
    });
  }
}

/** Where there is too much, the earlier texts go first. */
function listOf(all: Found[]): Value[] {
  const kept = all.length > MAX_VALUES ? latestOfEachLine(all) : all;
  const each = Math.max(1, Math.floor(MAX_VALUES / kept.length));
  return kept.sort((a, b) => a.line - b.line || a.order - b.order).flatMap((found) => valuesOf(found, each));
}

/** At most `MAX_VALUES`, shared evenly among the lines. */
function latestOfEachLine(all: Found[]): Found[] {
  const seen = new Map<string, number>();
  const ranked = all
    .sort((a, b) => b.order - a.order)
    .map((found) => {
      const rank = seen.get(found.kind + found.line) ?? 0;
      seen.set(found.kind + found.line, rank + 1);
      return { found, rank };
    });
  return ranked
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MAX_VALUES)
    .map(({ found }) => found);
}

function valuesOf({ line, kind, texts, count, owner, stale }: Found, most: number): Value[] {
  const kept = [...texts.slice(0, Math.min(most, texts.length) - 1), ...texts.slice(-1)];
  return kept.map((text, index) => ({
    line,
    kind: kind === "inspected" ? "value" : kind,
    text,
    test: owner.parent && owner.id,
    name: owner.parent && (namesOf(owner) || owner.name),
    stale: stale || undefined,
    omitted: (index === kept.length - 1 && count - kept.length) || undefined,
    inspected: kind === "inspected" || undefined,
  }));
}
