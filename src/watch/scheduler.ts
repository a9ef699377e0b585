/** How long the files must be left alone. Longer once several have changed, since more may well follow. */
const QUIET_MS = { one: 40, several: 200 };
/** Writes that never pause get a run all the same. */
const MAX_WAIT_MS = 3000;

/** What has happened since the last turn. */
export interface Burst {
  /** The files that the editor wrote. */
  saved: ReadonlySet<string>;
  /** Tests were running meanwhile, so they may be the writers. */
  duringRun: boolean;
}

/** Makes one turn of a burst of events, and one more of all that come during a turn. */
export class Scheduler {
  private readonly touched = new Set<string>();
  private saved = new Set<string>();
  private duringRun = false;
  private firstMs?: number;
  private timer?: NodeJS.Timeout;
  private inTurn = false;
  private stopped = false;

  /** `turn` says whether it ran tests. `testsAreRunning` speaks for every watch. */
  constructor(
    private readonly turn: (burst: Burst) => Promise<boolean>,
    private readonly testsAreRunning: () => boolean,
  ) {}

  get busy(): boolean {
    return this.inTurn || this.firstMs !== undefined;
  }

  /** Asks for a turn, because of an event on `file` if that is given. */
  wake(file?: string, saved = false): void {
    if (file) this.touched.add(file);
    if (file && saved) this.saved.add(file);
    this.duringRun ||= this.testsAreRunning();
    this.firstMs ??= performance.now();
    if (this.inTurn || this.stopped || (this.timer && !file)) return;
    const quiet = this.touched.size > 1 ? QUIET_MS.several : QUIET_MS.one;
    const left = this.firstMs + MAX_WAIT_MS - performance.now();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.takeTurn(), Math.max(0, Math.min(quiet, left)));
  }

  /** Takes a turn at once. */
  async takeTurn(): Promise<void> {
    const { saved, duringRun } = this;
    clearTimeout(this.timer);
    this.touched.clear();
    [this.saved, this.duringRun, this.firstMs, this.timer] = [new Set(), false, undefined, undefined];
    this.inTurn = true;
    const ran = await this.turn({ saved, duringRun });
    this.inTurn = false;
    this.duringRun ||= ran;
    if (this.firstMs !== undefined) {
      this.firstMs = undefined;
      this.wake();
    } else if (ran && !this.stopped) {
      // The events of its last writes may still be on their way, and would pass for someone else's.
      await this.takeTurn();
    }
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }
}
