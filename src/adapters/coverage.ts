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
   * Declares that the tool can miss lines that ran, such as those before an exception. A change then affects every
   * test that ran any of its file, and a source with no lines means that the file was entered.
   */
  mayMissLines(): void;
  /**
   * Reports the lines that a test ran. Where the tool cannot tell tests apart, `by` lists files or groups. Report
   * only what is certain, since this decides which tests are likely after a change.
   */
  ran(by: readonly Position[], sources: readonly SourceLines[]): void;
  /**
   * Reports lines that ran outside any test and so may matter to many tests: imports, shared fixtures, class set-up.
   * With `scope`, they matter only to the tests in that scope.
   */
  ranOutside(sources: readonly SourceLines[], scope?: Position): void;
  /** The tests run without coverage. The message says what to install. */
  unavailable(message: string): void;
}
