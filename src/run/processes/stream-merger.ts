const MAX_WAITING_BYTES = 1024 * 1024;
const NEWLINE = 10;

/** Joins a process's two pipes. While one is in the middle of a line, the other waits. */
export class StreamMerger {
  private midLine?: symbol;
  private waiting: { from: symbol; chunk: Buffer }[] = [];
  private waitingBytes = 0;

  constructor(private readonly write: (chunk: Buffer) => void) {}

  inlet(): (chunk: Buffer) => void {
    const from = Symbol();
    return (chunk) => this.take(from, chunk);
  }

  flush(): void {
    const { waiting } = this;
    [this.midLine, this.waiting, this.waitingBytes] = [undefined, [], 0];
    for (const { from, chunk } of waiting) this.take(from, chunk);
  }

  private take(from: symbol, chunk: Buffer): void {
    if (this.midLine && this.midLine !== from) {
      this.waiting.push({ from, chunk });
      this.waitingBytes += chunk.length;
      if (this.waitingBytes > MAX_WAITING_BYTES) this.flush();
      return;
    }
    const end = this.waiting.length > 0 ? chunk.indexOf(NEWLINE) + 1 : 0;
    this.write(end > 0 ? chunk.subarray(0, end) : chunk);
    this.midLine = chunk.at(-1) === NEWLINE ? undefined : from;
    if (end === 0) return;
    this.flush();
    if (end < chunk.length) this.take(from, chunk.subarray(end));
  }
}
