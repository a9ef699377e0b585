import { isUtf8 } from "node:buffer";
import { decodeBuffer } from "encoding-sniffer";

/**
 * Decodes any file: by its byte-order mark or XML declaration, else as UTF-8, else as Latin-1, as Neovim does.
 * Only the start is sniffed, so that an HTML `<meta charset>` in a test's text declares nothing.
 */
export function decodeText(bytes: Buffer): string {
  return decodeBuffer(bytes, { maxBytes: 64, defaultEncoding: isUtf8(bytes) ? "utf-8" : "latin1" });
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
