/** How long the files must stay unchanged. The wait is longer after several events, since more are likely to follow. */
const QUIET_MS = { one: 40, several: 200 };
/** Writes that never pause get a run all the same. */
const MAX_WAIT_MS = 3000;

/** Debounces events: a burst causes one turn, and all events during a turn cause one more. */
export class Scheduler {
  private firstMs?: number;
  private timer?: NodeJS.Timeout;
  private inTurn = false;
  private stopped = false;

  constructor(private readonly turn: () => Promise<void>) {}

  get busy(): boolean {
    return this.inTurn || this.firstMs !== undefined;
  }

  wake(several: boolean = false): void {
    this.firstMs ??= performance.now();
    if (this.inTurn || this.stopped) return;
    const left = this.firstMs + MAX_WAIT_MS - performance.now();
    clearTimeout(this.timer);
    this.timer = setTimeout(
      () => this.takeTurn(),
      Math.max(0, Math.min(QUIET_MS[several ? "several" : "one"], left)),
    );
  }

  async takeTurn(): Promise<void> {
    clearTimeout(this.timer);
    [this.firstMs, this.inTurn] = [undefined, true];
    await this.turn();
    this.inTurn = false;
    if (this.firstMs === undefined) return;
    this.firstMs = undefined;
    this.wake();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }
}
