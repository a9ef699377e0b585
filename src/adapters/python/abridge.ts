/** A statement's first physical line to its last, without the comments and blank lines around it. */
interface LogicalLine {
  start: number;
  end: number;
  indent: number;
}

const SIGNIFICANT = /[\n#\\"'()[\]{}]/g;
const LINE_START = /(?:[ \t]*(?:#[^\n]*)?\r?\n)*([ \t]*)/y;
const STRING_BODY: Record<string, RegExp> = {
  '"': /[^"\\\n]*(?:\\(?:\r\n|[\s\S])[^"\\\n]*)*"/y,
  "'": /[^'\\\n]*(?:\\(?:\r\n|[\s\S])[^'\\\n]*)*'/y,
  '"""': /[^"\\]*(?:(?:\\[\s\S]|"(?!""))[^"\\]*)*"""/y,
  "'''": /[^'\\]*(?:(?:\\[\s\S]|'(?!''))[^'\\]*)*'''/y,
};
const FUNCTION_START = /[ \t]*(?:async[ \t]+)?def[ \t]/y;
/** Lines that cannot stand without the ones before them. */
const CONTINUATION = /[ \t]*(?:else|elif|except|finally|case)\b/y;

/**
 * Empties every function's body but for its last statement, which says where the function ends.
 * Tests are never defined inside functions, and bodies are most of the text. Nothing if in doubt.
 */
export function abridge(text: string): string | undefined {
  const lines = logicalLines(text);
  if (!lines) return undefined;
  let abridged = "";
  let copied = 0;
  for (let at = 0; at < lines.length; at++) {
    const header = lines[at] as LogicalLine;
    if (!matchesAt(FUNCTION_START, text, header.start)) continue;
    while ((lines[at + 1]?.indent ?? 0) > header.indent) at++;
    const last = lines[at] as LogicalLine;
    if (last.start <= header.end || matchesAt(CONTINUATION, text, last.start)) continue;
    abridged += text.slice(copied, header.end) + "\n".repeat(countNewlines(text, header.end, last.start));
    copied = last.start;
  }
  return abridged + text.slice(copied);
}

function logicalLines(text: string): LogicalLine[] | undefined {
  // A form feed resets Python's count of the indent, and mixed indents do not compare by length.
  if (text.includes("\f") || (/^\t/m.test(text) && /^ /m.test(text)) || /^( +\t|\t+ )/m.test(text))
    return undefined;
  const lines: LogicalLine[] = [];
  for (let at = 0; at < text.length; ) {
    LINE_START.lastIndex = at;
    const indent = (LINE_START.exec(text)?.[1] ?? "").length;
    const code = LINE_START.lastIndex;
    if (code >= text.length || text[code] === "#") break;
    const end = endOfStatement(text, code);
    if (end === undefined) return undefined;
    lines.push({ start: code - indent, end, indent });
    at = end;
  }
  return lines;
}

/** The index after the newline that ends a statement. Nothing if a string or bracket is left open. */
function endOfStatement(text: string, from: number): number | undefined {
  let depth = 0;
  SIGNIFICANT.lastIndex = from;
  while (SIGNIFICANT.test(text)) {
    const after = SIGNIFICANT.lastIndex;
    const character = text[after - 1] as string;
    if (character === "\n") {
      if (depth === 0) return after;
    } else if (character === "#") {
      const newline = text.indexOf("\n", after);
      SIGNIFICANT.lastIndex = newline < 0 ? text.length : newline;
    } else if (character === "\\") {
      SIGNIFICANT.lastIndex += text[after] === "\r" ? 2 : 1;
    } else if (character === '"' || character === "'") {
      const quote =
        text[after] === character && text[after + 1] === character ? character.repeat(3) : character;
      const body = STRING_BODY[quote] as RegExp;
      if (!matchesAt(body, text, after - 1 + quote.length)) return undefined;
      SIGNIFICANT.lastIndex = body.lastIndex;
    } else {
      depth += "([{".includes(character) ? 1 : -1;
      if (depth < 0) return undefined;
    }
  }
  return depth === 0 ? text.length : undefined;
}

function matchesAt(sticky: RegExp, text: string, index: number): boolean {
  sticky.lastIndex = index;
  return sticky.test(text);
}

function countNewlines(text: string, from: number, to: number): number {
  let count = 0;
  for (let at = text.indexOf("\n", from); at >= 0 && at < to; at = text.indexOf("\n", at + 1)) count++;
  return count;
}
