import type { Position } from "../tree/types.ts";

/** Lines of one source file. All lines are zero-based, and may come in any order. */
export interface SourceLines {
  path: string;
  lines: readonly number[];
  /** How often each of `lines` ran, where the tool counts. */
  hits?: readonly number[];
  /** Each branch's line, and a number below 1024 that tells it from the other branches on that line. */
  branches?: readonly (readonly [line: number, branch: number])[];
}

/** Where an adapter puts what a coverage tool measured. Calls may come in any order, and add up. */
export interface CoverageFeed {
  /** All the lines and branches of a file that the tool counts, run or not. Other files are not shown. */
  measurable(source: SourceLines): void;
  /**
   * The tool can miss lines that ran, such as before an exception, so a change goes to all who ran its file.
   * A source with no lines then says that the file was entered.
   */
  mayMissLines(): void;
  /**
   * What ran in a test; or somewhere in some files or groups, where the tool cannot tell their tests apart.
   * Say only what is certain: the tests of a change are chosen by this.
   */
  ran(by: readonly Position[], sources: readonly SourceLines[]): void;
  /**
   * What ran outside any test, and so may matter to many: imports, shared fixtures, class set-up.
   * With `scope`, only to the tests in there.
   */
  ranOutside(sources: readonly SourceLines[], scope?: Position): void;
  /** The tests run without coverage. The message says what to install. */
  unavailable(message: string): void;
}
