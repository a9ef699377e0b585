import { linesOf } from "../base/line-diff.ts";
import { escapeRegExp } from "../base/text.ts";
import type { FunctionSpan } from "../discovery/functions.ts";
import { around } from "./functions.ts";

export type Text = { readonly text: string };

/** Some rows of a file that other code uses by a name: a function, or a statement outside any. */
export interface Definition {
  names: string[];
  top: number;
  last: number;
  span?: FunctionSpan;
  /** No other file can name it. */
  hidden?: boolean;
}

const ASSIGNED = /^[^=(:{<]*?([\w$]+)\s*(?:[=(:;]|by\b)/;
const LONG_STRING = /("""|''')[\s\S]*?\1/g;
const INTRODUCED =
  /\b(?:class|as|import(?= [\w$]+,? (?:from|\{)))\s+([\w$]+)|\bexport (default)\b|\bmodule\.(exports)\b/g;

/** Keeps its lines, and what it interpolates. */
const blanked = (text: string): string => text.replace(/(\{.*?\})|[^\n]/g, "$1");

export const wordPattern = (word: string): string => `(?<![\\w$])${escapeRegExp(word)}(?![\\w$])`;

/** A file read by its lines and functions alone, which is all that every language has in common. */
export class Source {
  /** Without comments and docstrings. */
  readonly lines: string[];
  readonly definitions: Definition[];

  constructor(
    readonly path: string,
    text: string,
    readonly spans: FunctionSpan[],
  ) {
    const comment = /\.(py|rb)$/.test(path) ? /^\s*#.*|\s# .*/ : /(^|\s)\/\/.*|^\s*\/?\*( .*|\*.*|\/|$)/;
    const code = path.endsWith(".py") ? text.replace(LONG_STRING, blanked) : text;
    this.lines = linesOf(code).map((line) => line.replace(comment, ""));
    const inBody = new Uint8Array(this.lines.length);
    for (const { head, last } of spans) inBody.fill(1, head + 1, last + 1);
    this.definitions = [
      // Whoever has an object may call any of its methods without naming it, as `len` does.
      ...spans.map((span) => ({
        ...span,
        names: [span.name, span.holder],
        span,
        hidden: path.endsWith(".py") && inBody[span.head] === 1,
      })),
      ...this.lines.flatMap((line, row) => (inBody[row] || !line.trim() ? [] : this.statementAt(row))),
    ];
  }

  text(top: number, last: number): string {
    return this.lines.slice(top, last + 1).join("\n");
  }

  signature({ head, first }: FunctionSpan): string {
    return this.text(head, first - 1);
  }

  /** The innermost function whose body holds the row, then those around it. */
  at(row: number): FunctionSpan[] {
    return around(this.spans, row, row + 1);
  }

  /** Whether a name is one of the function's parameters or variables. */
  isLocal(name: string, span: FunctionSpan): boolean {
    const [word, body] = [wordPattern(name), this.text(span.first, span.last)];
    const has = (pattern: string, text: string): boolean => new RegExp(pattern, "m").test(text);
    if (has(`\\b(global|nonlocal|static)\\b.*${word}`, body)) return false;
    // In these languages a plain assignment makes a local.
    const implicit =
      /\.(py|rb|php)$/.test(this.path) && has(`^[\\s\\w$,]*${word}[\\s\\w$,]*(:[^=\n]*)?=(?!=)`, body);
    return (
      implicit ||
      has(`\\b(let|const|var|val|for|as)\\s[\\s\\w$,{[(]*${word}|${word}\\s*:=`, body) ||
      has(`^\\s*(final )?(?!return|else)[\\w.]+(<.*>|\\[\\])? ${word} =`, body) ||
      this.isParameter(name, span)
    );
  }

  isParameter(name: string, span: FunctionSpan): boolean {
    // A default that is a collection is made once, for all calls.
    const parameters = this.signature(span).replace(/\w+(\s*:[^=,]*)?\s*=\s*(\{\}|\[\])/g, "");
    return new RegExp(`[(,][^(=:]*${wordPattern(name)}\\??\\s*[:,)=]`).test(parameters);
  }

  private statementAt(top: number): Definition[] {
    const line = this.lines[top] as string;
    const isHead = this.spans.some(({ head, name }) => head === top && name !== "");
    const introduced = [...line.matchAll(INTRODUCED)].map((match) => match[1] ?? match[2] ?? match[3] ?? "");
    if (isHead && !/\b(default|exports)\b|=.*\(.*(\(|=>)/.test(line)) return [];
    const indent = line.search(/\S/);
    const continues = (next?: string): boolean =>
      next !== undefined && (!next.trim() || next.search(/\S/) > indent);
    let last = top;
    // What a class holds is defined by itself.
    if (!/\b(class|module|namespace|impl|object)\s/.test(line))
      while (continues(this.lines[last + 1])) last++;
    return [{ names: [ASSIGNED.exec(line)?.[1] ?? "", ...introduced], top, last }];
  }
}
