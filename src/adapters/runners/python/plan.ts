import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import { readText } from "../../../base/project-files.ts";
import { filesOf } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { type AdapterContext, type RunRequest, type RunSpec, UserError } from "../../contract.ts";
import { underDebugpy } from "./debug.ts";
import { withJUnitReport } from "./fallback.ts";
import { findInterpreter } from "./interpreter.ts";
import { launchOf } from "./launch.ts";
import { type PythonProject, projectAt } from "./project.ts";
import { partialRunFlags, pytestArguments } from "./pytest-arguments.ts";
import { PythonReader } from "./reader.ts";
import type { PythonRunner } from "./script.ts";
import { selectionOf } from "./selection.ts";
import { standbyFor } from "./standby.ts";
import { djangoLoad, patternFlags, unittestLoads } from "./unittest-plan.ts";
import { valuesOf } from "./values.ts";

/** What the adapter has learned so far. */
export interface PythonMemory {
  roots: Set<string>;
  environments: Map<string, string>;
}

const HAS_PYTEST = "import importlib.util, sys; sys.exit(0 if importlib.util.find_spec('pytest') else 3)";

/** Processes of reporters/python/neotest_main.py, which starts the runner with the reporter in it. */
export async function planRun(
  context: AdapterContext,
  request: RunRequest,
  memory: PythonMemory,
  pytestExtras: string[] = [],
): Promise<RunSpec[]> {
  const { root, machine, targets, report } = request;
  const project = await projectAt(context, root);
  const { command: python, rule } = await findInterpreter(context, machine, root, memory.environments);
  const { runner, reason } = await runnerFor(project, request, python);
  if (runner !== "pytest" && pytestExtras.length > 0) return [];
  const strategy = request.purpose === "debug" ? "dap" : "integrated";
  const { cwd, script, ...launch } = await launchOf(context, request, project, runner, strategy);
  const values = valuesOf(request, runner, launch.args);
  const [env, args] = [{ ...launch.env, ...values.env }, [...launch.args, ...values.args]];
  const measures = request.coverage && request.purpose !== "debug";
  if (!measures)
    request.coverage?.unavailable(
      "debugpy and coverage.py cannot trace one process. It is debugged without coverage.",
    );
  if (request.updateSnapshots && runner !== "pytest") report.warn(`${runner} has no snapshots to update.`);
  let processes = 0;
  const selection = selectionOf(request, project.isTestFile);
  const nested = [...memory.roots].filter((other) =>
    selection.searched.some((dir) => dir !== other && isWithin(other, dir)),
  );
  if (project.config.problem) report.warnOnce(project.config.problem);

  const program = path.join(machine.reporter("python"), "neotest_main.py");
  const specFor = async (words: string[], plain?: string[]): Promise<RunSpec> => {
    const { report } = request.forProcess();
    const reader = new PythonReader(report);
    return {
      report,
      command: [...python, program, runner, ...words],
      cwd,
      env: measures ? { ...env, NEOTEST_COVERAGE: machine.scratchPath(`coverage-${++processes}`) } : env,
      narrowed: selection.narrowed,
      standby: standbyFor(request, runner, python, words),
      notes: [
        `Runner: ${runner} (${reason})`,
        `Interpreter: ${python.join(" ")} (${rule})`,
        ...(script ? [`Test script: ${script.file}`] : []),
      ],
      // pytest gives 2 when xdist stops at a failure, and 4 for a test in a file that does not import.
      normalExitCodes: runner === "pytest" ? [0, 1, 2, 4] : [0, 1],
      onEvent: reader.onEvent,
      positionOf: reader.place,
      onExit: reader.onExit,
      async fallback({ tail }) {
        const fault = reader.hookFault ?? (reader.heard ? undefined : await tooOld(request, python, tail));
        if (!fault) return undefined;
        if (!plain || selection.narrowed || request.purpose !== "run" || request.unsaved)
          throw new UserError(`${fault} Set builtin.python.python to an environment with another version.`);
        const command = [...python, "-m", "pytest", "--continue-on-collection-errors", ...plain];
        const spec = await withJUnitReport(request.forProcess(), { command, cwd, env }, project.home);
        return { spec, reason: `${fault} Results come from pytest's JUnit report, at the end of each run.` };
      },
      ...(request.purpose === "debug"
        ? await underDebugpy(machine, python, program, [runner, ...words], cwd)
        : {}),
    };
  };

  if (runner === "pytest") {
    const { ours, plain } = pytestArguments(request, project, selection, cwd, nested);
    ours.push(...partialRunFlags(request, args));
    if (request.updateSnapshots) ours.push("--neotest-update-snapshots");
    return [await specFor([...pytestExtras, ...ours, ...args], [...pytestExtras, ...plain, ...args])];
  }
  const given = args.filter((arg, index) => arg !== "discover" || args[index - 1] === "-k");
  const flags = [...patternFlags(request, project), ...given];
  const loads =
    runner === "django"
      ? [djangoLoad(context.files, request, selection)]
      : unittestLoads(context.files, request, project, selection, flags);
  const common = {
    wanted: selection.wanted,
    nested,
    manage: path.resolve(root, script?.manage ?? "manage.py"),
    launcher: project.launcher,
    whole: targets[0]?.id === root && cwd === root,
  };
  return Promise.all(
    loads.map(async ({ targets: part, ...load }, index) => {
      const planFile = machine.writeFile(`plan-${index}.json`, JSON.stringify({ ...load, ...common }));
      return { ...(await specFor([planFile, ...flags])), targets: part, exclusive: true };
    }),
  );
}

/** Where nothing names a runner, unittest stands in for a missing pytest if the files may hold tests of its kind. */
async function runnerFor(
  { runner, reason, root }: PythonProject,
  { targets, machine }: RunRequest,
  python: string[],
): Promise<{ runner: PythonRunner; reason: string }> {
  if (runner !== "auto") return { runner, reason };
  const files = targets.flatMap((target) => filesOf(target));
  const suits = ({ path: file }: Position): boolean =>
    /\b(unit|doc)test\b|^\s*class \w+\(|^class (?!Test)/m.test(readText(file) ?? "");
  const missing =
    (files.length === 0 || files.some(suits)) &&
    (await machine.exec({ command: [...python, "-c", HAS_PYTEST], cwd: root })).code === 3;
  return missing
    ? { runner: "unittest", reason: `${reason}, and pytest is not installed` }
    : { runner: "pytest", reason };
}

/** A Python that is too old to parse the reporter cannot report that through the reporter. */
async function tooOld(
  { machine, root }: RunRequest,
  python: string[],
  tail: string,
): Promise<string | undefined> {
  if (!tail.includes("neotest_main.py")) return undefined;
  const { stdout, stderr } = await machine.exec({ command: [...python, "-V"], cwd: root });
  const version = /Python (2\.\S+|3\.[0-6]\.\S+)/.exec(stdout + stderr)?.[0];
  return version && `${version} is older than 3.7, which the reporter needs.`;
}
