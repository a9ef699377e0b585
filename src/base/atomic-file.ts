import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import writeFileAtomic from "write-file-atomic";

/** Readers see the old content or the new, never a part. With `shared`, the file is not made private. */
export function writeAtomically(file: string, content: string | Buffer, { shared = false } = {}): void {
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileAtomic.sync(file, "", {
    mode: shared ? undefined : 0o600,
    // The library ignores a short write, so on a full disk it would put part of the content in place.
    tmpfileCreated: (temporary) => writeFileSync(temporary, content),
  });
}

/** A short name, safe on any file system, that stands for the text. */
export function digest(text: string | Buffer): string {
  return createHash("sha1").update(text).digest("hex").slice(0, 20);
}
