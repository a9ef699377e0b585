import { type Exit, type ProcessRequest, UserError } from "../../contract.ts";

/** In a terminal, Jest writes over its note on untested files. */
const MISSED_THRESHOLD =
  /(?<=^|untested files\.\.\.)(ERROR|Jest): (Coverage for .* does not meet|Uncovered .* exceed|.* coverage threshold for .* not met|Coverage data for .* not found).*/gm;

export function foundNoFiles({ tail }: Exit): boolean {
  // In a terminal, Jest writes this over its line of progress.
  return /(^|suites to run\.\.\.)(Error: )?No (tests|test files) found/m.test(tail);
}

/** Reports what a runner says only in its output. The runner was `silent` if it failed before it reported any file. */
export function readExit(
  exit: Exit,
  { report, targets }: Pick<ProcessRequest, "report" | "targets">,
  { title, silent, cause, hint }: { title: string; silent: boolean; cause?: string; hint?: string },
): void {
  const { code, tail } = exit;
  if (code === 0) return;
  if (!silent) {
    if (hint) report.warnOnce(hint);
    for (const [line] of tail.matchAll(MISSED_THRESHOLD)) report.missedThreshold(line.trim());
    return;
  }
  if (foundNoFiles(exit) && !hint) {
    const names = targets.map(({ name }) => name).join(", ");
    throw new UserError(
      `${title} ran nothing: its config does not take ${names} for tests. :Neotest why shows the config and the command.`,
    );
  }
  // Such a runner ends with a stack trace, which would hide its message.
  const lines = tail.split("\n").filter((line) => line.trim() && !/^\s+at /.test(line));
  const first = lines.findIndex((line) => /^\W*\w*Error\b|\bERROR\b/.test(line));
  if (hint && !cause) throw new UserError(`${hint} ${title} said: ${lines[Math.max(0, first)]?.trim()}`);
  const message = [cause ?? [], lines.slice(Math.max(0, first))].flat().join("\n");
  if (message && (code === 1 || cause)) report.fault({ message });
}
