import type { CoverageFeed, SourceLines } from "../adapters/coverage.ts";
import { realPath } from "../base/paths.ts";
import type { Position } from "../tree/types.ts";
import { LineSet, LineSetPool } from "./line-set.ts";
import { entryKey, type TestCoverage } from "./model.ts";

/** What one run measured. */
export interface Measurement {
  run: number;
  /** In Unix milliseconds. A file written since may not be the one that ran. */
  began: number;
  /** The targets that ran in full. */
  ranWhole: readonly Position[];
  measurable: Map<string, LineSet>;
  entries: TestCoverage[];
  inexact: boolean;
}

/** Gathers what the adapter reports during one run. */
export class CoverageCollector implements CoverageFeed {
  /** The user has been told why there is no coverage. */
  excused = false;
  private inexact = false;
  private readonly began = Date.now();
  private files = new Map<string, LineSet>();
  private readonly entries = new Map<string, TestCoverage>();
  private readonly realPaths = new Map<string, string>();
  private pool = new LineSetPool();

  constructor(
    private readonly root: Position,
    private readonly warn: (message: string) => void,
  ) {}

  measurable({ path, lines, branches }: SourceLines): void {
    const file = this.real(path);
    this.files.set(file, (this.files.get(file) ?? LineSet.NONE).with(LineSet.of({ lines, branches }), "max"));
  }

  ran(by: readonly Position[], sources: readonly SourceLines[]): void {
    this.add(by.length > 0 ? by : [this.root], by.length === 0, sources);
  }

  ranOutside(sources: readonly SourceLines[], scope: Position = this.root): void {
    this.add([scope], true, sources);
  }

  mayMissLines(): void {
    this.inexact = true;
  }

  unavailable(message: string): void {
    if (!this.excused) this.warn(message);
    this.excused = true;
  }

  /**
   * Returns what was collected, if anything, and releases it, since a run stays in memory for as long as its output
   * exists.
   */
  take(run: number, ranWhole: readonly Position[]): Measurement | undefined {
    const { began, inexact, files: measurable } = this;
    const entries = [...this.entries.values()];
    [this.files, this.pool] = [new Map(), new LineSetPool()];
    this.entries.clear();
    return measurable.size > 0 ? { run, began, ranWhole, measurable, entries, inexact } : undefined;
  }

  private add(by: readonly Position[], outside: boolean, sources: readonly SourceLines[]): void {
    const owners = by.map(({ id, path }) => ({ id, path }));
    const key = entryKey({ owners, outside });
    const entry = this.entries.get(key) ?? { owners, outside, outdated: false, lineSets: new Map() };
    this.entries.set(key, entry);
    for (const source of sources) {
      const file = this.real(source.path);
      const lineSet = (entry.lineSets.get(file) ?? LineSet.NONE).with(LineSet.of(source), "sum");
      entry.lineSets.set(file, this.pool.intern(lineSet));
    }
  }

  private real(path: string): string {
    const real = this.realPaths.get(path) ?? realPath(path);
    this.realPaths.set(path, real);
    return real;
  }
}
