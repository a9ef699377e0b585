import { closeSync, openSync, writeFileSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import { messageOf } from "../../base/text.ts";

const TAIL_BYTES = 64 * 1024;
/**
 * The temporary folder may be in memory. Past this size, output is dropped, and only its tail is appended at the end.
 */
const MAX_BYTES = 256 * 2 ** 20;

/** A process's output, on disk as it comes. Only its end is kept in memory. */
export class OutputLog {
  private descriptor?: number;
  private recent: Buffer[] = [];
  private recentBytes = 0;
  private written = 0;
  private unwritten = 0;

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
    if (this.written < MAX_BYTES) this.save(chunk);
    else this.unwritten += chunk.length;
  }

  /** The end of the output as plain text. */
  tail(): string {
    const text = Buffer.concat(this.recent).subarray(-TAIL_BYTES).toString("utf8");
    return stripVTControlCharacters(text).replaceAll("\r", "").trim();
  }

  close(): void {
    const kept = Math.min(this.unwritten, TAIL_BYTES);
    if (this.unwritten > kept) this.save(Buffer.from(`\r\n… ${this.unwritten - kept} bytes left out …\r\n`));
    if (kept > 0) this.save(Buffer.concat(this.recent).subarray(-kept));
    this.closeFile();
  }

  private save(chunk: Buffer): void {
    try {
      if (this.descriptor !== undefined) writeFileSync(this.descriptor, chunk);
      this.written += chunk.length;
    } catch (error) {
      this.closeFile();
      this.warn(`The rest of the output cannot be saved to ${this.path}: ${messageOf(error)}`);
    }
  }

  private closeFile(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
