import { createHash } from "node:crypto";
import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";

/** Readers see the old text or the new, never a part, even if the disk fills up. */
export function writeAtomically(file: string, text: string | Buffer, mode: number = 0o600): void {
  const draft = `${file}.${process.pid}.tmp`;
  mkdirSync(path.dirname(file), { recursive: true });
  try {
    writeFileSync(draft, text, { mode });
    renameSync(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

/** A short name, safe on any file system, that stands for the text. */
export function digest(text: string | Buffer): string {
  return createHash("sha1").update(text).digest("hex").slice(0, 20);
}
