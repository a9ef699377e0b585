/** A statement or a block's header, however many physical lines it takes. */
export interface LogicalLine {
  /** The start of its first physical line. */
  start: number;
  indent: number;
  /** The end of its code, before any comment. May be followed by spaces. */
  codeEnd: number;
}

/** Code up to the next character that matters, over any short strings and with no backtracking. */
const PLAIN = /(?:[^\n#\\"'()[\]{}]+|"[^"\\\n]+"|'[^'\\\n]+'){0,1000}/y;
const STRING_BODY: Record<string, RegExp> = {
  '"': /[^"\\\n]*(?:\\(?:\r\n|[\s\S])[^"\\\n]*)*"/y,
  "'": /[^'\\\n]*(?:\\(?:\r\n|[\s\S])[^'\\\n]*)*'/y,
  '"""': /[^"\\]*(?:(?:\\[\s\S]|"(?!""))[^"\\]*)*"""/y,
  "'''": /[^'\\]*(?:(?:\\[\s\S]|'(?!''))[^'\\]*)*'''/y,
};
const [TAB, SPACE] = [9, 32];

export function matchesAt(sticky: RegExp, text: string, index: number): boolean {
  sticky.lastIndex = index;
  return sticky.test(text);
}

/** Nothing if a string or bracket is left open, or if indents cannot be compared by their length. */
export function logicalLines(text: string): LogicalLine[] | undefined {
  const lines: LogicalLine[] = [];
  let filler: number | undefined;
  for (let start = 0; start < text.length; ) {
    let code = start;
    let mixed = false;
    for (let next = text.charCodeAt(code); next === SPACE || next === TAB; next = text.charCodeAt(++code)) {
      filler ??= next;
      mixed ||= next !== filler;
    }
    const first = text[code];
    if (
      first === undefined ||
      first === "#" ||
      first === "\n" ||
      (first === "\r" && text[code + 1] === "\n")
    ) {
      start = endOfLine(text, code) + 1;
      continue;
    }
    // A form feed resets Python's count of the indent, and a backslash carries it on.
    const codeEnd = mixed || first === "\f" || first === "\\" ? undefined : endOfCode(text, code);
    if (codeEnd === undefined) return undefined;
    lines.push({ start, indent: code - start, codeEnd });
    start = endOfLine(text, codeEnd) + 1;
  }
  return lines;
}

function endOfLine(text: string, from: number): number {
  const newline = text.indexOf("\n", from);
  return newline < 0 ? text.length : newline;
}

function endOfCode(text: string, from: number): number | undefined {
  let depth = 0;
  for (let at = from; depth >= 0; ) {
    matchesAt(PLAIN, text, at);
    at = PLAIN.lastIndex;
    const character = text[at];
    switch (character) {
      case undefined:
        return depth === 0 ? text.length : undefined;
      case "\n":
      case "#":
        if (depth === 0) return at;
        at = Math.min(text.length, endOfLine(text, at) + 1);
        break;
      case "\\":
        at = Math.min(text.length, at + (text[at + 1] === "\r" ? 3 : 2));
        break;
      case '"':
      case "'": {
        const quote =
          text[at + 1] === character && text[at + 2] === character ? character.repeat(3) : character;
        const body = STRING_BODY[quote] as RegExp;
        if (!matchesAt(body, text, at + quote.length)) return undefined;
        at = body.lastIndex;
        break;
      }
      default:
        if ("([{".includes(character)) depth++;
        else if (")]}".includes(character)) depth--;
        at++;
    }
  }
  return undefined;
}
