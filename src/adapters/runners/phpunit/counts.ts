import type { RunnerCounts } from "../../../tree/types.ts";

const SUMMARY = /^(?:OK \(|Tests: )(\d+)(?: tests?)?, (?:\d+ assertions?\)|Assertions: \d+(.*)\.)\s*$/gm;

/**
 * The totals in PHPUnit's last line, unless the project's printer words it otherwise. PHPUnit counts errors, not
 * failed tests, so `surplus` subtracts the errors beyond a test's first, and the tests that were not asked for.
 */
export function countsIn(
  output: string,
  surplus: { errors: number; tests: number },
): RunnerCounts | undefined {
  const summary = [...output.matchAll(SUMMARY)].at(-1);
  // A test may print such a line too, but not after the time that PHPUnit took.
  if (
    !summary ||
    summary.index < Math.max(output.lastIndexOf("\nTime: "), 0) ||
    !output.includes("\nTime: ")
  ) {
    return undefined;
  }
  const [, total, rest = ""] = summary;
  const count = (name: string): number => Number(new RegExp(`, ${name}: (\\d+)`).exec(rest)?.[1] ?? 0);
  const failed = Math.max(0, count("Errors") + count("Failures") - surplus.errors);
  const skipped = Math.max(0, count("Skipped") + count("Incomplete") - surplus.tests);
  return { passed: Math.max(0, Number(total) - surplus.tests - failed - skipped), failed, skipped };
}
