import type { Share } from "../coverage/model.ts";

/** A file that changed, or that the user asks about. */
export interface Change {
  path: string;
  /** Either is absent where the file was or is. Without this, all of the file counts as changed. */
  texts?(): Promise<{ before?: string; after?: string }>;
  /** In place of `texts`: only this row counts, in this text. */
  at?: { row: number; text: string };
}

/** What some changes can affect in one suite, each with the first reason that was found. */
export class Choice {
  /** Set if any test can be affected. */
  everything?: string;
  readonly shares = new Map<Share, string>();
  readonly testFiles = new Map<string, string>();
  /** Changed files that were judged by coverage, which says nothing of the tests that it lacks. */
  readonly byCoverage = new Set<string>();

  addShares(shares: Iterable<Share>, reason: string): void {
    for (const share of shares) if (!this.shares.has(share)) this.shares.set(share, reason);
  }

  addTestFiles(files: Iterable<string>, reason: string): void {
    for (const file of files) if (!this.testFiles.has(file)) this.testFiles.set(file, reason);
  }
}
