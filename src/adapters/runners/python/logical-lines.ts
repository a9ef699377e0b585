/** A statement or a block's header, however many physical lines it takes. */
export interface LogicalLine {
  /** The start of its first physical line. */
  start: number;
  indent: number;
  /** The end of its code, before any comment. May be followed by spaces. */
  codeEnd: number;
  /** Where the code of its body ends if it starts a function, and else its own. */
  bodyEnd: number;
}

const FLAT = String.raw`[^\n#\\"'()[\]{}]*`;
/** Code up to the next character that matters, over any short strings and innermost brackets. */
const PLAIN = new RegExp(
  String.raw`${FLAT}(?:(?:"[^"\\\n]+"|'[^'\\\n]+'|[([{]${FLAT}[)\]}])${FLAT}){0,1000}`,
  "y",
);
const FUNCTION = /(?:async[ \t]+)?def(?![\w\u0080-\uffff])/y;
const STRING_BODY: Record<string, RegExp> = {
  '"': /[^"\\\n]*(?:\\(?:\r\n|[\s\S])[^"\\\n]*)*"/y,
  "'": /[^'\\\n]*(?:\\(?:\r\n|[\s\S])[^'\\\n]*)*'/y,
  '"""': /[^"\\]*(?:(?:\\[\s\S]|"(?!""))[^"\\]*)*"""/y,
  "'''": /[^'\\]*(?:(?:\\[\s\S]|'(?!''))[^'\\]*)*'''/y,
};
const [TAB, NEWLINE, FORM_FEED, RETURN, SPACE, HASH, COLON, BACKSLASH] = Buffer.from("\t\n\f\r #:\\");

export function matchesAt(sticky: RegExp, text: string, index: number): boolean {
  sticky.lastIndex = index;
  return sticky.test(text);
}

/**
 * The lines outside the bodies of functions. Nothing if a string or bracket is left open, if indents cannot be
 * compared by their length, or if they break Python's rule: a block follows a colon and nothing else, and ends
 * at an indent that is open.
 */
export function logicalLines(text: string): LogicalLine[] | undefined {
  const lines: LogicalLine[] = [];
  const outer: number[] = [];
  let [level, opensBlock] = [0, false];
  let filler: number | undefined;
  let inFunction: LogicalLine | undefined;
  for (let start = 0; start < text.length; ) {
    let code = start;
    let mixed = false;
    let first = text.charCodeAt(code);
    for (; first === SPACE || first === TAB; first = text.charCodeAt(++code)) {
      filler ??= first;
      mixed ||= first !== filler;
    }
    const blank = code === text.length || first === NEWLINE || (first === RETURN && text[code + 1] === "\n");
    if (blank || first === HASH) {
      start = endOfLine(text, code) + 1;
      continue;
    }
    // A form feed resets Python's count of the indent, and a backslash carries it on.
    const codeEnd = mixed || first === FORM_FEED || first === BACKSLASH ? undefined : endOfCode(text, code);
    const indent = code - start;
    if (codeEnd === undefined || opensBlock !== indent > level) return undefined;
    if (opensBlock) outer.push(level);
    level = Math.max(level, indent);
    while (indent < level) level = outer.pop() as number;
    if (indent !== level) return undefined;
    let last = codeEnd - 1;
    while (text.charCodeAt(last) <= 32) last--;
    opensBlock = text.charCodeAt(last) === COLON;

    if (inFunction && indent > inFunction.indent) {
      inFunction.bodyEnd = codeEnd;
    } else {
      const line = { start, indent, codeEnd, bodyEnd: codeEnd };
      inFunction = matchesAt(FUNCTION, text, code) ? line : undefined;
      lines.push(line);
    }
    start = endOfLine(text, codeEnd) + 1;
  }
  return opensBlock ? undefined : lines;
}

function endOfLine(text: string, from: number): number {
  const newline = text.charCodeAt(from) === NEWLINE ? from : text.indexOf("\n", from);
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
