import { mkdirSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";
import type { Status } from "../../tree/types.ts";

/** The output files of one run. They last as long as any result of the run does. */
export class OutputFiles {
  private count = 0;
  private readonly silent = new Map<Status, string | undefined>();

  constructor(readonly dir: string) {}

  nextPath(): string {
    if (this.count === 0) mkdirSync(this.dir, { recursive: true, mode: 0o700 });
    return path.join(this.dir, `${++this.count}.txt`);
  }

  /** Returns undefined if the disk is full, since the result matters more than its output. */
  write(text: string): string | undefined {
    try {
      const file = this.nextPath();
      writeFileSync(file, text);
      return file;
    } catch {
      return undefined;
    }
  }

  /** One file serves all the tests that printed nothing. */
  silentOutput(status: Status): string | undefined {
    if (!this.silent.has(status)) this.silent.set(status, this.write(`${status}, with no output\n`));
    return this.silent.get(status);
  }

  remove(): Promise<void> {
    return rm(this.dir, { recursive: true, force: true });
  }
}
