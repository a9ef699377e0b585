/** The object that `abridgeKotlin` puts around a file's declarations. */
export const WRAPPER = "NeotestFile";

const TOKEN =
  /\/\/.*|\/\*|"""|"|'(?:\\.|[^\\'\n])*'|`[^`\n]*`|::\s*class\b|[{}()]|\b(?:class|interface|object|fun|va[lr]|init|package|import)\b/g;
const IN_COMMENT = /\/\*|\*\//g;
const IN_STRING = /\\.|\$\{|"|\n/g;
const IN_RAW_STRING = /\$\{|"{3,}/g;
const HEADER_NAME = /[ \t]+(?:`[^`\n]*`|[\p{L}\p{N}_.*])+(?:[ \t]+as[ \t]+(?:`[^`\n]*`|[\p{L}\p{N}_]+))?;?/uy;

/**
 * Rewrites Kotlin into what the grammar reads reliably, with rows and byte columns kept. At the top level it
 * takes `@Tag("a") internal class A {}` for an expression, so the file goes into an object. It needs a `;`
 * before a class's `}` on the same line. And it lacks newer syntax, so blocks of code are blanked.
 */
export function abridgeKotlin(text: string): string | undefined {
  let [done, from, parentheses, classPending] = ["", 0, 0, false];
  let headerEnd = 0;
  for (let token = nextToken(text, 0); token; ) {
    const { word, start } = token;
    let { end } = token;
    if (word === "(" || word === ")") parentheses += word === "(" ? 1 : -1;
    else if (word === "{" && (parentheses > 0 || !classPending)) {
      const close = blockEnd(text, end);
      if (close === undefined) return undefined;
      const blank = text
        .slice(end, close - 1)
        .replace(/[^\r\n]+/g, (run) => " ".repeat(Buffer.byteLength(run)));
      done += `${text.slice(from, end)}${blank}}`;
      from = end = close;
    } else if (word === "}") {
      done += text.slice(from, start);
      from = start;
      const line = done.slice(done.lastIndexOf("\n") + 1);
      if (/[^\s{;]$/.test(line.trimEnd())) done = `${done.replace(/ $/, "")};`;
    } else if ((word === "package" || word === "import") && from === 0) {
      HEADER_NAME.lastIndex = end;
      if (HEADER_NAME.test(text)) headerEnd = end = HEADER_NAME.lastIndex;
    }
    if (parentheses === 0 && /^[{}a-z]/.test(word)) classPending = /^(class|interface|object)$/.test(word);
    token = nextToken(text, end);
  }
  const whole = done + text.slice(from);
  if (headerEnd === 0) return whole;
  return `${whole.slice(0, headerEnd).replace(/;?$/, ";")}object ${WRAPPER}{${whole.slice(headerEnd)}\n}\n`;
}

function search(
  pattern: RegExp,
  text: string,
  from: number,
): { word: string; start: number; end: number } | undefined {
  pattern.lastIndex = from;
  const match = pattern.exec(text);
  return match ? { word: match[0], start: match.index, end: pattern.lastIndex } : undefined;
}

/** The next token; a comment or a string is one token. */
function nextToken(text: string, from: number): ReturnType<typeof search> {
  const token = search(TOKEN, text, from);
  if (token?.word === "/*") token.end = commentEnd(text, token.end);
  else if (token?.word[0] === '"')
    token.end = stringEnd(text, token.end, token.word === '"' ? IN_STRING : IN_RAW_STRING);
  return token;
}

function blockEnd(text: string, from: number): number | undefined {
  let depth = 1;
  for (let token = nextToken(text, from); token; token = nextToken(text, token.end)) {
    if (token.word === "{") depth++;
    else if (token.word === "}" && --depth === 0) return token.end;
  }
  return undefined;
}

function commentEnd(text: string, from: number): number {
  let depth = 1;
  for (let mark = search(IN_COMMENT, text, from); mark; mark = search(IN_COMMENT, text, mark.end)) {
    depth += mark.word === "/*" ? 1 : -1;
    if (depth === 0) return mark.end;
  }
  return text.length;
}

function stringEnd(text: string, from: number, marks: RegExp): number {
  for (let mark = search(marks, text, from); mark; ) {
    if (mark.word[0] === '"' || mark.word === "\n") return mark.end;
    mark = search(marks, text, mark.word === "${" ? (blockEnd(text, mark.end) ?? text.length) : mark.end);
  }
  return text.length;
}
