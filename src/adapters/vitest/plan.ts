import path from "node:path";
import { configArguments, findProgram, notesOn, underJsDebug } from "../javascript/launch.ts";
import { JavaScriptReader } from "../javascript/reader.ts";
import type { Planner } from "../javascript/runner.ts";
import { planOf } from "../javascript/selection.ts";
import { runOptions } from "../shared/options.ts";
import { vitestRunner } from "./config.ts";

/** More paths than this are left to the plan alone, which has no limit on its length. */
const MAX_FILTERS = 20;

/** One process. The paths on its command line only narrow the search: the reporter selects, from the plan. */
export const planVitest: Planner = async (context, request, project, alone) => {
  const { root, machine, targets, report } = request;
  const options = await runOptions(context, request);
  const plan = planOf(request, alone);
  const filters = [...new Set(targets.map((target) => target.path))].filter((filter) => filter !== root);
  const command = [
    ...(options.command ?? (await findProgram(context, request, vitestRunner))),
    ...(filters.length <= MAX_FILTERS ? filters : []),
    "--run",
    `--reporter=${path.join(machine.reporter("javascript"), "vitest-entry.mjs")}`,
    ...configArguments(project, options),
    ...(plan.debug && !options.args.some((arg) => /file-?parallelism/i.test(arg))
      ? ["--no-file-parallelism"]
      : []),
    ...options.args,
  ];
  const { onEvent, onExit } = new JavaScriptReader(report, targets, vitestRunner.title);
  return [
    {
      command,
      cwd: options.cwd ?? root,
      env: { ...options.env, NEOTEST_PLAN: machine.writeFile("plan.json", JSON.stringify(plan)) },
      notes: notesOn(project),
      onEvent,
      onExit,
      debug: plan.debug ? underJsDebug(command) : undefined,
    },
  ];
};
