import { closeSync, openSync, writeFileSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import { messageOf } from "../adapters/shared/text.ts";

const TAIL_BYTES = 16 * 1024;

/** A process's output, on disk as it comes. Only its end is kept in memory. */
export class OutputLog {
  private descriptor?: number;
  private recent: Buffer[] = [];
  private recentBytes = 0;

  constructor(
    readonly path: string,
    private readonly warn: (message: string) => void,
  ) {
    this.descriptor = openSync(path, "w", 0o600);
  }

  write(chunk: Buffer): void {
    this.recent.push(chunk);
    this.recentBytes += chunk.length;
    if (this.recentBytes > 4 * TAIL_BYTES) {
      this.recent = [Buffer.concat(this.recent).subarray(-TAIL_BYTES)];
      this.recentBytes = TAIL_BYTES;
    }
    try {
      if (this.descriptor !== undefined) writeFileSync(this.descriptor, chunk);
    } catch (error) {
      this.close();
      this.warn(`The rest of the output cannot be saved to ${this.path}: ${messageOf(error)}`);
    }
  }

  /** The end of the output as plain text. */
  tail(): string {
    const text = Buffer.concat(this.recent).subarray(-TAIL_BYTES).toString("utf8");
    return stripVTControlCharacters(text).replaceAll("\r", "").trim();
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
