/**
 * What a runner or toolchain observed of the files that a process used. Reports add up. Until one is `complete`,
 * a result may depend on every file of its root and of the projects that it is built with.
 *
 * A check for a file's presence is seldom observable, so the core counts a new or removed file as a change to every
 * result. Folder listings and missing files therefore need no report. Leave out installed packages.
 */
export interface InputReport {
  /** The test files whose results this is about. All of the process if absent. */
  tests?: readonly string[];
  /** Files that were loaded, opened or compiled in, also outside the root or ignored by git. */
  read?: readonly string[];
  /** Folders of which any file, at any depth, may have been used. */
  folders?: readonly string[];
  /** Files that the process wrote, renamed or removed. Report them at once: what a run writes is no change. */
  written?: readonly string[];
  /** All inputs of the results given so far are reported, and those of any later result will be before it. */
  complete?: boolean;
  /**
   * Something ran that cannot be observed, which outweighs `complete`. Another process may use any file. With
   * `except`, files with those endings still count only if reported: native code reads data, but loads no source.
   */
  unobserved?: true | { except: readonly string[] };
}
