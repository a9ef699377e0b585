const HALF = 512 * 1024;

/** Collects one test's output. Past about 1 MB it keeps both ends, since either may hold the cause. */
export class BoundedText {
  private head = "";
  private tail = "";
  private dropped = 0;

  add(text: string): void {
    const room = Math.max(0, HALF - this.head.length);
    this.head += text.slice(0, room);
    this.tail += text.slice(room);
    if (this.tail.length > 2 * HALF) this.trim();
  }

  toString(): string {
    this.trim();
    const gap = this.dropped > 0 ? `\n… ${this.dropped} characters left out …\n` : "";
    return this.head + gap + this.tail;
  }

  private trim(): void {
    this.dropped += Math.max(0, this.tail.length - HALF);
    this.tail = this.tail.slice(-HALF);
  }
}
