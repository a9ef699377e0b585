import type { Footprint } from "./footprint.ts";

export interface Owner {
  id: string;
  /** Its file or folder. */
  path: string;
}

/** What one test ran; or some files or groups, where the tool cannot tell their tests apart. */
export interface Share {
  /** None for a loaded report. */
  readonly owners: readonly Owner[];
  /** It ran outside any test, for the sake of all below its owners. */
  readonly outside: boolean;
  /** Something that it depends on has changed since, so it would now run other lines. */
  outdated: boolean;
  /** By source file. The lines are those of that `MeasuredFile`'s text. */
  readonly footprints: Map<string, Footprint>;
}

export interface MeasuredFile {
  /** As it was when last measured. */
  readonly text: string;
  readonly measurable: Footprint;
  /** The lines may have been measured on another text. */
  readonly doubtful?: boolean;
  /** The tool can miss lines that ran. */
  readonly inexact?: boolean;
  /** The shares that ran any of it. */
  readonly shares: Set<Share>;
}

export const shareKey = ({ owners, outside }: Pick<Share, "owners" | "outside">): string =>
  `${outside ? "outside" : "in"}\0${owners.map(({ id }) => id).join("\0")}`;

/** All that is known of one suite's coverage. */
export class CoverageModel {
  readonly files = new Map<string, MeasuredFile>();
  readonly shares = new Map<string, Share>();

  /** `id` is the suite's adapter id. */
  constructor(
    readonly id: string,
    readonly root: string,
  ) {}

  /** Replaces the share with the same owners. What it ran in files that are not measured is dropped. */
  put(share: Share): void {
    const key = shareKey(share);
    const old = this.shares.get(key);
    if (old) this.drop(old);
    this.shares.set(key, share);
    for (const [path, footprint] of share.footprints) {
      const file = this.files.get(path);
      // Where the tool can miss lines, a test may have entered a file and have none to show.
      if (file && (file.inexact || !footprint.empty)) file.shares.add(share);
      else share.footprints.delete(path);
    }
  }

  drop(share: Share): void {
    this.shares.delete(shareKey(share));
    for (const path of share.footprints.keys()) this.files.get(path)?.shares.delete(share);
  }

  dropFile(path: string): void {
    for (const share of this.files.get(path)?.shares ?? []) share.footprints.delete(path);
    this.files.delete(path);
  }

  /** The shares that ran a line from `first` to `last`. */
  sharesAt(path: string, first: number, last: number = first): Share[] {
    const shares = [...(this.files.get(path)?.shares ?? [])];
    return shares.filter(({ footprints }) => footprints.get(path)?.touches(first, last));
  }
}
