import path from "node:path";
import { configArguments, findProgram, notesOn, underJsDebug } from "../../families/javascript/launch.ts";
import { JavaScriptReader } from "../../families/javascript/reader.ts";
import type { Planner } from "../../families/javascript/runner.ts";
import { planOf } from "../../families/javascript/selection.ts";
import { runOptions } from "../../shared/options.ts";
import { vitestRunner } from "./config.ts";

/** More paths than this are left to the plan alone, which has no limit on its length. */
const MAX_FILTERS = 20;
/** Vitest hands a data URL straight to Node. A path would go through Vite, which may refuse one outside the project. */
const REPORTER_LOADER =
  'data:text/javascript,import{createRequire}from"node:module";' +
  "const file=process.env.NEOTEST_REPORTER;export default createRequire(file)(file)";

/** One process. The paths on its command line only narrow the search: the reporter selects, from the plan. */
export const planVitest: Planner = async (context, request, project, alone) => {
  const { root, machine, targets } = request;
  const options = await runOptions(context, request);
  const plan = planOf(request, alone);
  const filters = [...new Set(targets.map((target) => target.path))].filter((filter) => filter !== root);
  const command = [
    ...(options.command ?? (await findProgram(context, request, vitestRunner))),
    ...(filters.length <= MAX_FILTERS ? filters : []),
    "--run",
    `--reporter=${REPORTER_LOADER}`,
    ...configArguments(project, options),
    ...(plan.debug && !options.args.some((arg) => /file-?parallelism/i.test(arg))
      ? ["--no-file-parallelism"]
      : []),
    ...options.args,
  ];
  const { onEvent, onExit } = new JavaScriptReader(request, vitestRunner.title);
  return [
    {
      command,
      cwd: options.cwd ?? root,
      env: {
        ...options.env,
        NEOTEST_REPORTER: path.join(machine.reporter("javascript"), "vitest-reporter.cjs"),
        NEOTEST_PLAN: machine.writeFile("plan.json", JSON.stringify(plan)),
      },
      notes: notesOn(project),
      onEvent,
      onExit,
      debug: plan.debug ? underJsDebug(command) : undefined,
    },
  ];
};
