import type { CoverageFeed, SourceLines } from "../adapters/coverage.ts";
import { realPath } from "../base/paths.ts";
import type { Position } from "../tree/types.ts";
import { Footprint, FootprintPool } from "./footprint.ts";
import { type Share, shareKey } from "./model.ts";

/** What one run measured. */
export interface Measurement {
  run: number;
  /** In Unix milliseconds. A file written since may not be the one that ran. */
  began: number;
  /** The targets of which everything ran. */
  ranWhole: readonly Position[];
  measurable: Map<string, Footprint>;
  shares: Share[];
  inexact: boolean;
}

/** Gathers what the adapter reports during one run. */
export class Intake implements CoverageFeed {
  /** The user has been told why there is no coverage. */
  excused = false;
  private inexact = false;
  private readonly began = Date.now();
  private files = new Map<string, Footprint>();
  private readonly shares = new Map<string, Share>();
  private readonly realPaths = new Map<string, string>();
  private pool = new FootprintPool();

  constructor(
    private readonly root: Position,
    private readonly warn: (message: string) => void,
  ) {}

  measurable({ path, lines, branches }: SourceLines): void {
    const file = this.real(path);
    this.files.set(
      file,
      (this.files.get(file) ?? Footprint.NONE).with(Footprint.of({ lines, branches }), "max"),
    );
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

  /** Gives all that was gathered, if anything, and forgets it: a run is kept for as long as its output. */
  take(run: number, ranWhole: readonly Position[]): Measurement | undefined {
    const { began, inexact, files: measurable } = this;
    const shares = [...this.shares.values()];
    [this.files, this.pool] = [new Map(), new FootprintPool()];
    this.shares.clear();
    return measurable.size > 0 ? { run, began, ranWhole, measurable, shares, inexact } : undefined;
  }

  private add(by: readonly Position[], outside: boolean, sources: readonly SourceLines[]): void {
    const owners = by.map(({ id, path }) => ({ id, path }));
    const key = shareKey({ owners, outside });
    const share = this.shares.get(key) ?? { owners, outside, outdated: false, footprints: new Map() };
    this.shares.set(key, share);
    for (const source of sources) {
      const file = this.real(source.path);
      const footprint = (share.footprints.get(file) ?? Footprint.NONE).with(Footprint.of(source), "sum");
      share.footprints.set(file, this.pool.intern(footprint));
    }
  }

  private real(path: string): string {
    const real = this.realPaths.get(path) ?? realPath(path);
    this.realPaths.set(path, real);
    return real;
  }
}
