/** A save is often followed by another, or by a run. */
const QUIET_MS = 300;

interface Background {
  interrupt(): void;
  done: Promise<unknown>;
}

/** Lets the low-priority rounds run only while nothing else does, and one at a time in each suite. */
export class Priority {
  private foreground = 0;
  private readonly background = new Map<string, Background>();
  private waiting: (() => void)[] = [];
  private quiet?: NodeJS.Timeout;

  /**
   * Runs work at normal priority. It interrupts the low-priority rounds, and begins once the same suite's round has
   * cleaned up.
   */
  async first<Value>(suite: string, work: () => Promise<Value>): Promise<Value> {
    this.foreground++;
    try {
      for (const { interrupt } of this.background.values()) interrupt();
      await this.background.get(suite)?.done;
      return await work();
    } finally {
      this.foreground--;
      this.wake();
    }
  }

  /**
   * Runs work at low priority when its turn comes, unless `isWanted` returns false by then. `wake` checks `isWanted`
   * again.
   */
  async last<Value>(
    suite: string,
    { interrupt, isWanted }: { interrupt(): void; isWanted(): boolean },
    work: () => Promise<Value>,
  ): Promise<Value | undefined> {
    while (isWanted() && (this.foreground > 0 || this.quiet || this.background.has(suite)))
      await new Promise<void>((resume) => this.waiting.push(resume));
    if (!isWanted()) return undefined;
    const done = work().finally(() => {
      this.background.delete(suite);
      this.wake();
    });
    this.background.set(suite, { interrupt, done: done.catch(() => {}) });
    return done;
  }

  /** The user has saved a change to one of these suites. */
  saved(suites: string[]): void {
    const interrupted = suites.flatMap((suite) => this.background.get(suite) ?? []);
    if (interrupted.length === 0 && !this.quiet) return;
    for (const { interrupt } of interrupted) interrupt();
    clearTimeout(this.quiet);
    this.quiet = setTimeout(() => {
      this.quiet = undefined;
      this.wake();
    }, QUIET_MS);
  }

  wake(): void {
    for (const resume of this.waiting.splice(0)) resume();
  }
}
