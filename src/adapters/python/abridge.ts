import { type LogicalLine, logicalLines, matchesAt } from "./logical-lines.ts";

const FUNCTION = /(?:async[ \t]+)?def[ \t]+([^\s([\\]+)/y;
/** Lines that define something, or that belong together with their neighbours. */
const STRUCTURAL = /(?:async|def|class|if|elif|else|for|while|try|except|finally|case)\b/y;

/**
 * Keeps only what can define a test. Comments, simple statements, parameters, bodies and the functions
 * that do not `matter` go; every definition that stays keeps its rows and columns. Nothing if in doubt.
 */
export function abridge(text: string, matters: (functionName: string) => boolean): string | undefined {
  const lines = logicalLines(text);
  if (!lines) return undefined;
  let abridged = "";
  let passed = 0;
  /** Puts one line's worth of code on the row that `at` is in. */
  const place = (at: number, code: string): void => {
    abridged += "\n".repeat(countNewlines(text, passed, at)) + code;
    passed = at;
  };
  const copy = (first: LogicalLine, last: LogicalLine): void => {
    place(first.start, text.slice(first.start, last.codeEnd));
    passed = last.codeEnd;
  };
  let decorated = false;
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] as LogicalLine;
    const code = line.start + line.indent;
    if (text[code] === "@") {
      if (text.slice(code, line.codeEnd).includes("fixture")) copy(line, line);
      else if (!decorated) place(line.start, `${text.slice(line.start, code)}@x`);
      decorated = true;
      continue;
    }
    FUNCTION.lastIndex = code;
    const name = FUNCTION.exec(text)?.[1];
    while (name !== undefined && (lines[at + 1]?.indent ?? 0) > line.indent) at++;
    const last = lines[at] as LogicalLine;
    // A block's last statement stays, since it says where the block ends.
    const needed = decorated || lines[at + 1]?.indent !== line.indent;
    decorated = false;
    if (!needed && !(name === undefined ? matchesAt(STRUCTURAL, text, code) : matters(name))) continue;
    const stub = last === line ? undefined : stubFor(text, last, line.indent);
    if (stub) {
      place(line.start, `${text.slice(line.start, FUNCTION.lastIndex)}():`);
      place(last.codeEnd, stub);
    } else {
      copy(line, last);
    }
  }
  return `${abridged}\n`;
}

/** A body of one token that ends in the same column as the real one. */
function stubFor(text: string, last: LogicalLine, headerIndent: number): string | undefined {
  const ending = text.slice(text.lastIndexOf("\n", last.codeEnd - 1) + 1, last.codeEnd).trimEnd();
  const width = Buffer.byteLength(ending) - headerIndent - 1;
  if (width < 1 || ending.endsWith(";") || ending.trim() === "") return undefined;
  return text.slice(last.start, last.start + headerIndent + 1) + "x".repeat(width);
}

function countNewlines(text: string, from: number, to: number): number {
  let count = 0;
  for (let at = text.indexOf("\n", from); at >= 0 && at < to; at = text.indexOf("\n", at + 1)) count++;
  return count;
}
