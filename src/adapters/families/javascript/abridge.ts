/** A test with a plain title and a function, at the start of a line, up to the comma between the two. */
const TEST_HEAD =
  /^([ \t]*)(?:it|test)(?:\.(?!describe|suite|layer|each|for|extend)\w+)*\(\s*(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`[^`\\$\n]*`),(?=\s*(?:async\b|function\b|\())/gm;
const SIGNIFICANT = /[()[\]{}"'`/]/g;
const QUOTED = /"(?:[^"\\\n]|\\[\s\S])*"|'(?:[^'\\\n]|\\[\s\S])*'|\/\/.*|\/\*[\s\S]*?\*\//y;
const REGEX = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\//y;
const BEFORE_REGEX = /(?:[(,=:[!&|?;{]|=>|\breturn)\s*$/;
const TEMPLATE_TEXT = /(?:[^`\\$]+|\\[\s\S]|\$(?!\{))*/y;
const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };

/**
 * Empties the bodies of tests, which are most of a file and hold no positions. A body is left alone unless
 * its brackets pair up and its last line is indented like its first, so JSX or a regex cannot mislead.
 */
export function abridge(text: string): string | undefined {
  let short = "";
  let copied = 0;
  TEST_HEAD.lastIndex = 0;
  for (let head = TEST_HEAD.exec(text); head; head = TEST_HEAD.exec(text)) {
    const start = TEST_HEAD.lastIndex;
    const end = closingBracket(text, start);
    const lines = end === undefined ? [] : text.slice(start, end).split("\n");
    const last = lines.at(-1) ?? "";
    if (end === undefined || lines.length < 2 || !endsBlock(last, head[1] ?? "")) continue;
    short += `${text.slice(copied, start)}_${"\n".repeat(lines.length - 1)}${" ".repeat(Buffer.byteLength(last))}`;
    copied = TEST_HEAD.lastIndex = end;
  }
  return copied > 0 ? short + text.slice(copied) : undefined;
}

/** A formatter indents the last line once more if the body begins on a line of its own. */
function endsBlock(line: string, indent: string): boolean {
  return line.startsWith(indent) && /^(\t| {2}| {4})?([)}]|$)/.test(line.slice(indent.length));
}

/** The index of the `)` that closes a call whose arguments go on at `from`. */
function closingBracket(text: string, from: number): number | undefined {
  const expected = [")"];
  const skip = (pattern: RegExp, at: number): number | undefined => {
    pattern.lastIndex = at;
    return pattern.test(text) ? pattern.lastIndex : undefined;
  };
  for (let at: number | undefined = from; at !== undefined; ) {
    const next: number | undefined = skip(SIGNIFICANT, at);
    if (next === undefined) return undefined;
    const index: number = next - 1;
    const char = text[index] as string;
    at = next;
    if (CLOSERS[char]) expected.push(CLOSERS[char]);
    else if (char === "`" || (char === "}" && expected.at(-1) === "`")) {
      if (char === "}") expected.pop();
      const stop: number = skip(TEMPLATE_TEXT, next) ?? text.length;
      if (text[stop] === "$") expected.push("`");
      at = stop + (text[stop] === "$" ? 2 : 1);
    } else if (char === "/") {
      const mayBeRegex = BEFORE_REGEX.test(text.slice(Math.max(0, index - 40), index));
      at = skip(QUOTED, index) ?? (mayBeRegex ? skip(REGEX, index) : undefined) ?? next;
    } else if (char === '"' || char === "'") at = skip(QUOTED, index);
    else if (expected.pop() !== char) return undefined;
    else if (expected.length === 0) return index;
  }
  return undefined;
}
