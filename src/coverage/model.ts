import type { LineSet } from "./line-set.ts";

export interface Owner {
  id: string;
  /** The owner's file or folder. */
  path: string;
}

/** The lines that one test ran. Where the tool cannot tell tests apart, the owners are files or groups. */
export interface TestCoverage {
  /** None for a loaded report. */
  readonly owners: readonly Owner[];
  /** The lines ran outside any test, on behalf of all the tests below the owners. */
  readonly outside: boolean;
  /** An input of the test has changed since, so the test may now run other lines. */
  outdated: boolean;
  /** By source file. The lines are those of that `MeasuredFile`'s text. */
  readonly lineSets: Map<string, LineSet>;
}

export interface MeasuredFile {
  /** The file's text when it was last measured. */
  readonly text: string;
  readonly measurable: LineSet;
  /** The lines may have been measured on another text. */
  readonly doubtful?: boolean;
  /** The tool can miss lines that ran. */
  readonly inexact?: boolean;
  /** The entries that ran any line of this file. */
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

  /** Replaces the entry that has the same owners. Its lines in files that are not measured are dropped. */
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

  /** The entries that ran a line from `first` to `last`. */
  entriesAt(path: string, first: number, last: number = first): TestCoverage[] {
    const entries = [...(this.files.get(path)?.entries ?? [])];
    return entries.filter(({ lineSets }) => lineSets.get(path)?.touches(first, last));
  }
}
