const COMMENT_OR_LITERAL = /\/\/[^\n]*|\/\*.*?\*\/|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`[^`]*`/.source;
const TOKEN = new RegExp(`[{}]|${COMMENT_OR_LITERAL}|^(?:func|var|type|const)\\b`, "gms");
/** A `new` that is not plainly given a type's name. */
const NEW_VALUE = /(?<![\w.]|func |\) )new\((?!(?:[A-Za-z_]\w*\.)?[A-Za-z_]\w*(?:\[[A-Za-z][\w., ]*\])?\))/;
const PARENTHESES = new RegExp(`${NEW_VALUE.source}|[()]|${COMMENT_OR_LITERAL}`, "gs");
/** Signs of a subtest, a seed or an example's output. */
const HOLDS_POSITIONS = /\.\s*Run\(|^func Fuzz|^func Example/;
/** Below this size the full parse is as cheap, and also sees syntax errors inside functions. */
const ABRIDGE_FROM = 4096;

export function abridge(text: string): string | undefined {
  const understood = withoutNewValues(text);
  return withoutIdleBodies(understood) ?? (understood === text ? undefined : understood);
}

/**
 * The grammar wants a type in `new(...)`, where Go 1.26 takes a value too. So such a call is rewritten as an empty
 * call of another name.
 */
function withoutNewValues(text: string): string {
  if (!NEW_VALUE.test(text)) return text;
  const pieces: string[] = [];
  let [copied, depth, opened] = [0, 0, 0];
  for (const { 0: token, index } of text.matchAll(PARENTHESES)) {
    if (depth === 0) {
      if (token.startsWith("new(")) [depth, opened] = [1, index];
    } else if (token === "(" || token.startsWith("new(")) depth++;
    else if (token === ")" && --depth === 0) {
      const inner = text.slice(opened + "new(".length, index);
      const blank = inner.replace(/[^\n]+/g, (line) => " ".repeat(Buffer.byteLength(line)));
      pieces.push(text.slice(copied, opened), "New(", blank);
      copied = index;
    }
  }
  return pieces.join("") + text.slice(copied);
}

/** Empties the functions and tables that can hold no position, keeping every row where it is. */
function withoutIdleBodies(text: string): string | undefined {
  if (text.length < ABRIDGE_FROM || text.includes("/onsi/ginkgo")) return undefined;
  const tablesMatter = /\.\s*Run\(/.test(text);
  const pieces: string[] = [];
  let [copied, depth, opened, declared] = [0, 0, 0, 0];
  let keyword = "";
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token === "{") {
      if (depth++ === 0) opened = index + 1;
    } else if (token === "}") {
      if (--depth < 0) return undefined;
      if (depth > 0 || text[index - 1] !== "\n") continue;
      const idle = keyword === "func" ? !HOLDS_POSITIONS.test(text.slice(declared, index)) : !tablesMatter;
      if (!idle) continue;
      pieces.push(text.slice(copied, opened), text.slice(opened, index).replace(/[^\n]+/g, ""));
      copied = index;
    } else if (depth === 0 && /^\w/.test(token)) {
      [keyword, declared] = [token, index];
    }
  }
  return depth === 0 ? pieces.join("") + text.slice(copied) : undefined;
}
