import { type LogicalLine, logicalLines, matchesAt } from "./logical-lines.ts";

const FUNCTION = /(?:async[ \t]+)?def[ \t]/y;
/** Lines that define something, or that belong together with their neighbours. */
const STRUCTURAL = /@|(?:async|def|class|if|elif|else|for|while|try|except|finally|case)\b/y;

/**
 * Blanks all that cannot define a test: functions' bodies, and simple statements between definitions.
 * Every definition keeps its rows and columns. Nothing if in doubt.
 */
export function abridge(text: string): string | undefined {
  const lines = logicalLines(text);
  if (!lines) return undefined;
  let abridged = "";
  let copied = 0;
  const blank = (from: number, to: number, replacement = ""): void => {
    abridged += text.slice(copied, from) + "\n".repeat(countNewlines(text, from, to)) + replacement;
    copied = to;
  };
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] as LogicalLine;
    const code = line.start + line.indent;
    if (matchesAt(FUNCTION, text, code)) {
      while ((lines[at + 1]?.indent ?? 0) > line.indent) at++;
      const last = lines[at] as LogicalLine;
      const stub = last === line ? undefined : stubFor(text, last, line.indent);
      if (stub) blank(line.end, last.codeEnd, stub);
    } else if (lines[at + 1]?.indent === line.indent && !matchesAt(STRUCTURAL, text, code)) {
      // A block's last statement stays, since it says where the block ends.
      blank(line.start, line.end);
    }
  }
  return abridged + text.slice(copied);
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
