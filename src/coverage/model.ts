import type { LineSet } from "./line-set.ts";

export interface Owner {
  id: string;
  /** Its file or folder. */
  path: string;
}

/** What one test ran; or some files or groups, where the tool cannot tell their tests apart. */
export interface TestCoverage {
  /** None for a loaded report. */
  readonly owners: readonly Owner[];
  /** It ran outside any test, for the sake of all below its owners. */
  readonly outside: boolean;
  /** Something that it depends on has changed since, so it would now run other lines. */
  outdated: boolean;
  /** By source file. The lines are those of that `MeasuredFile`'s text. */
  readonly lineSets: Map<string, LineSet>;
}

export interface MeasuredFile {
  /** As it was when last measured. */
  readonly text: string;
  readonly measurable: LineSet;
  /** The lines may have been measured on another text. */
  readonly doubtful?: boolean;
  /** The tool can miss lines that ran. */
  readonly inexact?: boolean;
  /** The shares that ran any of it. */
  readonly entries: Set<TestCoverage>;
}

export const entryKey = ({ owners, outside }: Pick<TestCoverage, "owners" | "outside">): string =>
  `${outside ? "outside" : "in"}\0${owners.map(({ id }) => id).join("\0")}`;

/** All that is known of one suite's coverage. */
export class CoverageModel {
  readonly files = new Map<string, MeasuredFile>();
  readonly entries = new Map<string, TestCoverage>();

  /** `id` is the suite's adapter id. */
  constructor(
    readonly id: string,
    readonly root: string,
  ) {}

  /** Replaces the share with the same owners. What it ran in files that are not measured is dropped. */
  put(entry: TestCoverage): void {
    const key = entryKey(entry);
    const old = this.entries.get(key);
    if (old) this.drop(old);
    this.entries.set(key, entry);
    for (const [path, lineSet] of entry.lineSets) {
      const file = this.files.get(path);
      // Where the tool can miss lines, a test may have entered a file and have none to show.
      if (file && (file.inexact || !lineSet.empty)) file.entries.add(entry);
      else entry.lineSets.delete(path);
    }
  }

  drop(entry: TestCoverage): void {
    this.entries.delete(entryKey(entry));
    for (const path of entry.lineSets.keys()) this.files.get(path)?.entries.delete(entry);
  }

  dropFile(path: string): void {
    for (const entry of this.files.get(path)?.entries ?? []) entry.lineSets.delete(path);
    this.files.delete(path);
  }

  /** The shares that ran a line from `first` to `last`. */
  entriesAt(path: string, first: number, last: number = first): TestCoverage[] {
    const entries = [...(this.files.get(path)?.entries ?? [])];
    return entries.filter(({ lineSets }) => lineSets.get(path)?.touches(first, last));
  }
}
