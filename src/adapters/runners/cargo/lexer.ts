const LITERAL = String.raw`\b[bc]?r(#*)".*?"\1|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.[^'\n]*)'`;
const TOKEN = String.raw`//[^\n]*|/\*|${LITERAL}|[{};]|#\[|\]|\[|\bfn\b|\b(?:include|automod::dir)!|\bmod\s+(?:r#)?[\p{L}\p{N}_]+`;

export interface Token {
  text: string;
  index: number;
}

/** The brackets, semicolons, `fn`, `mod name` and file-including macros of a Rust source, outside its comments and literals. */
export function* landmarks(source: string): Generator<Token> {
  const pattern = new RegExp(TOKEN, "gsu");
  for (let match = pattern.exec(source); match; match = pattern.exec(source)) {
    const { 0: text, index } = match;
    if (text === "/*") pattern.lastIndex = endOfComment(source, index);
    else if (!text.startsWith("//") && !/["']$/.test(text) && !text.endsWith("#")) yield { text, index };
  }
}

/** Block comments nest. */
function endOfComment(source: string, start: number): number {
  const edge = /\/\*|\*\//g;
  edge.lastIndex = start;
  let depth = 0;
  for (let match = edge.exec(source); match; match = edge.exec(source)) {
    depth += match[0] === "/*" ? 1 : -1;
    if (depth === 0) return edge.lastIndex;
  }
  return source.length;
}

/** An identifier as the compiler compares it. */
export function plainName(name: string): string {
  return name.replaceAll("r#", "").normalize("NFC");
}
