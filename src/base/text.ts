import { isUtf8 } from "node:buffer";

const DECLARED_ENCODING = /^(?:[^\n]*\n)?[ \t\f]*#[^\n]*?coding[:=][ \t]*([-\w.]+)/;

/**
 * Decodes a source or config file: by its byte-order mark, else as UTF-8, else by the `coding:` comment
 * of Python and Ruby, else as Latin-1, which is also what Neovim falls back to.
 */
export function decodeText(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  if (isUtf8(bytes)) return bytes.toString("utf8").replace(/^\uFEFF/, "");
  const latin1 = bytes.toString("latin1");
  const declared = DECLARED_ENCODING.exec(latin1.slice(0, 1000))?.[1];
  try {
    return declared ? new TextDecoder(declared.replace(/^latin[-_]/i, "latin")).decode(bytes) : latin1;
  } catch {
    return latin1;
  }
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** One word for a POSIX shell, quoted only if it needs to be. */
export function shellQuote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** An object's values as text; nothing for any other value. */
export function stringMap(value: unknown): Record<string, string> {
  if (!value || typeof value !== "object") return {};
  return Object.fromEntries(Object.entries(value).map(([name, entry]) => [name, String(entry)]));
}
