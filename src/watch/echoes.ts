/** Runs in a row that only changes during a run have led to, as when each writes a file with a new name. */
const MAX_CHAIN = 10;

/**
 * Keeps the files that tests write from starting a loop. Nothing tells who wrote a file, so one that
 * changes during a run gets its rerun, and is taken for the tests' own if it changes during that too.
 */
export class Echoes {
  private readonly own = new Set<string>();
  private readonly chain = new Set<string>();
  private length = 0;

  constructor(private readonly onLearned: (file: string) => void) {}

  /** Of the changed files, those that are a reason to run. What the user `saved` always is. */
  causes(changed: readonly string[], saved: ReadonlySet<string>, duringRun: boolean): string[] {
    const certain = changed.filter((file) => !duringRun || saved.has(file));
    for (const file of certain) this.own.delete(file);
    const doubtful = duringRun ? changed.filter((file) => !saved.has(file) && !this.own.has(file)) : [];
    for (const file of doubtful) {
      if (!this.chain.has(file) && this.length < MAX_CHAIN) continue;
      this.own.add(file);
      this.onLearned(file);
    }
    const fresh = doubtful.filter((file) => !this.own.has(file));
    if (certain.length > 0) {
      this.chain.clear();
      this.length = 0;
    }
    for (const file of fresh) this.chain.add(file);
    if (fresh.length > 0) this.length++;
    return [...certain, ...fresh];
  }
}
