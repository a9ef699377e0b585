import { landmarks } from "./lexer.ts";

/** Below this size the full parse is as cheap, and also sees syntax errors inside functions. */
const ABRIDGE_FROM = 4096;

/** Empties the bodies of functions, keeping every row, and the columns of what follows a body. */
export function abridge(source: string): string | undefined {
  if (source.length < ABRIDGE_FROM) return undefined;
  const pieces: string[] = [];
  let [copied, depth, brackets] = [0, 0, 0];
  let inSignature = false;
  let body: { start: number; depth: number } | undefined;
  for (const { text, index } of landmarks(source)) {
    if (text === "{") {
      if (inSignature && !body) body = { start: index + 1, depth };
      inSignature = false;
      depth++;
    } else if (text === "}") {
      inSignature = false;
      if (--depth !== body?.depth) continue;
      const lastLine = source.lastIndexOf("\n", index);
      if (lastLine >= body.start) {
        pieces.push(
          source.slice(copied, body.start),
          source.slice(body.start, lastLine).replace(/[^\n]+/g, ""),
        );
        pieces.push("\n", " ".repeat(Buffer.byteLength(source.slice(lastLine + 1, index))));
        copied = index;
      }
      body = undefined;
    } else if (text.endsWith("[")) brackets++;
    else if (text === "]") brackets--;
    else if (text === ";" && brackets === 0) inSignature = false;
    // `fn(u8)` is a type, and has no body.
    else if (text === "fn" && /^fn\s+[^\s(]/.test(source.slice(index, index + 8))) inSignature = true;
  }
  return depth === 0 ? pieces.join("") + source.slice(copied) : undefined;
}
