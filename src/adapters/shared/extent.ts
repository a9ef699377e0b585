import { filesOf } from "../../tree/navigate.ts";
import type { RunRequest } from "../contract.ts";

/** Whether the run takes all of every listed file, so that a source which it does not load has no test. */
export function runsEveryFile({ targets, cursor, report }: RunRequest): boolean {
  const whole = targets.filter(({ type }) => type === "dir" || type === "file");
  return !cursor && whole.flatMap((target) => filesOf(target)).length === filesOf(report.root).length;
}
