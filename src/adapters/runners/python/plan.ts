import path from "node:path";
import { readText } from "../../../base/project-files.ts";
import type { Position } from "../../../tree/types.ts";
import type { AdapterContext, RunRequest, RunSpec } from "../../contract.ts";
import { runOptions } from "../../shared/options.ts";
import { pytestArguments, suitsUnittest, unittestPlan } from "./arguments.ts";
import { underDebugpy } from "./debug.ts";
import { findInterpreter } from "./interpreter.ts";
import { projectAt } from "./project.ts";
import { PythonReader } from "./reader.ts";

/** What the adapter has learned so far. */
export interface PythonMemory {
  roots: Set<string>;
  environments: Map<string, string>;
}

/** One process of reporters/python/neotest_main.py, which starts the runner with the reporter in it. */
export async function planRun(
  context: AdapterContext,
  request: RunRequest,
  memory: PythonMemory,
  pytestExtras: string[] = [],
): Promise<RunSpec> {
  const { root, machine, targets } = request;
  const project = await projectAt(context, root);
  const runner = project.runner === "auto" ? "pytest" : project.runner;
  const { id, type, name, path: file } = targets[0] as Position;
  const strategy = request.purpose === "debug" ? "dap" : "integrated";
  const [interpreter, options] = await Promise.all([
    findInterpreter(context, machine, root, memory.environments),
    runOptions(context, request, [runner, { id, type, name, path: file }, strategy]),
  ]);
  const cwd = options.cwd ?? root;

  const unittestArguments = (): string[] => {
    const { labels, modules } = unittestPlan(request, context.files);
    return [machine.writeFile("modules.json", JSON.stringify({ root, modules })), ...options.args, ...labels];
  };
  const args: string[] = [];
  if (runner === "pytest") {
    const usesUnittest = (source: string): boolean => /\bunittest\b|TestCase/.test(readText(source) ?? "");
    if (project.runner === "auto" && suitsUnittest(targets, usesUnittest)) {
      args.push("--without-pytest", machine.writeFile("fallback.json", JSON.stringify(unittestArguments())));
    }
    args.push(
      "pytest",
      ...pytestExtras,
      ...pytestArguments(request, cwd, [...memory.roots]),
      ...options.args,
    );
  } else {
    args.push(runner, ...unittestArguments());
  }

  const program = path.join(machine.reporter("python"), "neotest_main.py");
  const { onEvent, onExit } = new PythonReader(request.report);
  return {
    command: [...interpreter.command, program, ...args],
    cwd,
    env: options.env,
    notes: [
      `Runner: ${project.runner === "auto" ? "pytest, or unittest without it" : runner} (${project.reason})`,
      `Interpreter: ${interpreter.command.join(" ")} (${interpreter.rule})`,
    ],
    // pytest gives 2 when xdist stops at a failure, and 4 for a test in a file that does not import.
    normalExitCodes: runner === "pytest" ? [0, 1, 2, 4] : [0, 1],
    onEvent,
    onExit,
    ...(request.purpose === "debug"
      ? await underDebugpy(machine, interpreter.command, program, args, cwd)
      : {}),
  };
}
