const TOKEN =
  /[{}]|\/\/[^\n]*|\/\*.*?\*\/|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`[^`]*`|^(?:func|var|type|const)\b/gms;
/** Signs of a subtest, a seed or an example's output. */
const HOLDS_POSITIONS = /\.\s*Run\(|^func Fuzz|^func Example/;
/** Below this size the full parse is as cheap, and also sees syntax errors inside functions. */
const ABRIDGE_FROM = 4096;

/** Empties the functions and tables that can hold no position, keeping every row where it is. */
export function abridge(text: string): string | undefined {
  if (text.length < ABRIDGE_FROM) return undefined;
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
