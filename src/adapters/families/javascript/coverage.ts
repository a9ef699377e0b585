import { type CommandLine, parseArguments } from "./command-line.ts";
import type { PlannerInput } from "./plan.ts";
import type { Plan } from "./selection.ts";

/** How measuring coverage changes a command. */
export interface CoverageArguments {
  added: string[];
  /** The script's and the user's arguments, without those that `added` replaces. */
  given: string[];
  env?: Record<string, string>;
  plan?: Plan["coverage"];
}

export const unmeasured = ({ launch }: PlannerInput): CoverageArguments => ({
  added: [],
  given: [...launch.flags, ...launch.args],
});

export const scratchOf = ({ reportFile }: PlannerInput): string => `${reportFile}.coverage`;

/** Both runners refuse, or misread, a flag that is given twice. */
export function givenWithout({ launch }: PlannerInput, replaced: RegExp, grammar: CommandLine): string[] {
  return [launch.flags, launch.args].flatMap((words) => {
    const { flags, filters } = parseArguments(words, grammar);
    const kept = flags.filter(({ name }) => !replaced.test(name));
    return kept.length === flags.length ? words : [...filters, ...kept.flatMap((flag) => flag.words)];
  });
}

/** Whether a plain run measures coverage, and so checks its thresholds. The last flag overrules the config. */
export function measuresAnyway({ launch }: PlannerInput, flag: RegExp, configured: unknown): boolean {
  const last = launch.given.findLast(({ name }) => flag.test(name));
  return last ? last.values[0] !== "false" : configured === true;
}
