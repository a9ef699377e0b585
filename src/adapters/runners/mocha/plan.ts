import path from "node:path";
import { filesOf } from "../../../tree/navigate.ts";
import { stringsOf } from "../../families/javascript/manifest.ts";
import type { Planner, PlannerInput } from "../../families/javascript/plan.ts";
import { pathArgument } from "../../shared/run-paths.ts";
import { measuring } from "./coverage.ts";
import { requiredByNyc } from "./nyc.ts";
import { parseMochaReport } from "./standard-report.ts";

export const planMocha: Planner = async (input) => {
  const { request, projectTargets, launch, plan, hooked, reportFile } = input;
  const hook = path.join(request.machine.reporter("javascript"), "mocha-hook.cjs");
  const greps = plan.namePattern && !launch.given.some(({ name }) => /^f?grep$/.test(name));
  const standard = [
    ...["--reporter=json", `--reporter-option=output=${reportFile}`],
    ...(greps ? [`--grep=${plan.namePattern}`] : []),
  ];
  const args = [
    ...specOf(input),
    ...[...(hooked ? [hook] : []), ...(await requiredByNyc(input))].map((module) => `--require=${module}`),
    ...launch.flags.filter((word, at, all) => hooked || ![word, all[at - 1]].some(isReporterFlag)),
    ...(hooked ? [] : standard),
    ...launch.args,
  ];
  return {
    ...(await measuring(input)),
    args,
    plan: { always: stringsOf(projectTargets.project.config.values.file) },
    selectsByName: !hooked,
    exitsWithFailures: true,
    parseReport: (text) => parseMochaReport(text, request.report),
  };
};

const isReporterFlag = (word = ""): boolean => /^(-R|--reporter)$/.test(word);

/** Mocha searches as it always does, since set-up files may be among what it finds. The hook drops other tests. */
function specOf({
  context,
  projectTargets: { project, targets },
  launch,
  plan,
  hooked,
}: PlannerInput): string[] {
  const named = (hooked ? targets.filter(({ type }) => type !== "dir") : targets).flatMap((one) =>
    filesOf(one),
  );
  const files = [...new Set(named.map((file) => pathArgument(launch.cwd, file.path)))];
  if (files.length === 0 || (!plan.paths && plan.without.length === 0)) return launch.filters;
  if (!hooked) return files;
  const { explicit, computed } = project.config;
  const byDefault = !explicit && !computed && context.files.list(launch.cwd).has("test");
  return [...(byDefault ? ["test"] : launch.filters), ...files];
}
