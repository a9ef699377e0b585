import { messageOf } from "../../base/text.ts";
import { type Report, type RunRequest, type RunSpec, UserError } from "../contract.ts";
import type { CallEditor, LuaResult, LuaSpec } from "./calls.ts";
import { statusOf } from "./outcome.ts";
import { addressOf, positionAt } from "./positions.ts";
import { SpecOutcomes } from "./spec-outcomes.ts";
import { TargetResults } from "./target-results.ts";

export interface EditorAdapter {
  call: CallEditor;
  handle: number;
  name: string;
}

export async function planRun(editor: EditorAdapter, request: RunRequest): Promise<RunSpec[]> {
  const { report } = request;
  const plan = await editor.call("adapters.plan", {
    handle: editor.handle,
    run: request.id,
    root: request.root,
    targets: request.targets.map(addressOf),
    remote: request.machine.remote !== undefined,
  });
  const specs = Object.values(plan.specs);
  const [problem, ...more] = Object.values(plan.problems);
  if (specs.length === 0) {
    const names = request.targets.map(({ name }) => name).join(", ");
    throw new UserError(problem ?? `The ${editor.name} adapter found nothing to run in ${names}.`);
  }
  if (problem) report.warn(more.length > 0 ? `${problem} (and ${more.length} more)` : problem);

  const specOutcomes = new SpecOutcomes();
  const tallies = new Map<string, TargetResults>();
  return specs.flatMap((spec) => {
    const target = positionAt(report, spec);
    if (!target) return [];
    const targetResults =
      tallies.get(target.id) ?? new TargetResults(editor.name, report, target, specOutcomes);
    tallies.set(target.id, targetResults);
    return runSpecFor(editor.call, spec, targetResults, request.forProcess().report);
  });
}

/** A stream may give two tests the same id, so only `results` can replace a failure. */
const hidesFailure = (earlier: LuaResult | undefined, later: LuaResult): boolean =>
  earlier !== undefined && statusOf(earlier) === "failed" && statusOf(later) !== "failed";

function runSpecFor(call: CallEditor, spec: LuaSpec, targetResults: TargetResults, report: Report): RunSpec {
  const { job, in_editor } = spec;
  const results = new Map<string, LuaResult>();
  let exited = false;
  let taking: Promise<void> | undefined;

  async function takeAll(outputPath: string): Promise<void> {
    for (let done = false; !done; ) {
      const page = await call("adapters.take", { job });
      done = page.done;
      for (const result of Object.values(page.results)) {
        if (!result.final && hidesFailure(results.get(result.id), result)) continue;
        results.set(result.id, result);
        if (!exited) targetResults.show({ job, report }, result, outputPath);
      }
    }
  }

  targetResults.expectProcess();
  return {
    report,
    command: spec.command,
    cwd: spec.cwd,
    env: spec.env,
    targets: [targetResults.target],
    strategy: in_editor ? { job } : undefined,
    ignoresExitCode: true,
    onStart: (output) => {
      taking = call("adapters.start", { job, output, in_editor })
        .then(() => (spec.streams ? takeAll(output) : undefined))
        .catch((error) => report.warn(`Some results could not be read: ${messageOf(error)}`));
    },
    onExit: async (exit) => {
      exited = true;
      const { added = [], problem } = await call("adapters.finish", { job, code: exit.code });
      await taking;
      if (!spec.streams) await takeAll(exit.outputPath);
      if (problem !== undefined) throw new UserError(problem);
      for (const { parent, draft } of Object.values(added)) targetResults.add(parent, draft);
      targetResults.conclude({ job, report }, [...results.values()], exit);
    },
  };
}
