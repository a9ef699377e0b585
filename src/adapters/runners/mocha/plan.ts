import path from "node:path";
import { filesOf } from "../../../tree/navigate.ts";
import { manifestAt, objectOf, stringsOf } from "../../families/javascript/manifest.ts";
import type { Planner, PlannerInput } from "../../families/javascript/plan.ts";
import { tracingInNode } from "../../families/javascript/values.ts";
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
  const hint = hiddenConfig(input);
  const args = [
    ...specOf(input, hook),
    ...[...(hooked ? [hook] : []), ...(await requiredByNyc(input))].map((module) => `--require=${module}`),
    ...launch.flags.filter((word, at, all) => hooked || ![word, all[at - 1]].some(isReporterFlag)),
    ...(hooked ? [] : standard),
    ...launch.args,
  ];

  return {
    ...(await measuring(input)),
    env: await tracingInNode(input),
    args,
    plan: {
      always: stringsOf(projectTargets.project.config.values.file),
      configIsHidden: hint !== undefined,
    },
    hint,
    selectsByName: !hooked,
    exitsWithFailures: true,
    parseReport: (text) => parseMochaReport(text, request.report),
  };
};

const isReporterFlag = (word = ""): boolean => /^(-R|--reporter)$/.test(word);

/**
 * Mocha searches for files as usual, since it may find set-up files, or files that load the targets. The hook drops
 * other tests, and adds the requested files that Mocha does not reach.
 */
function specOf(
  { context, projectTargets: { project, targets }, launch, plan, hooked }: PlannerInput,
  hook: string,
): string[] {
  const files = (hooked ? targets.filter(({ type }) => type !== "dir") : targets).flatMap((one) =>
    filesOf(one),
  );
  if (files.length === 0 || (!plan.paths && plan.without.length === 0)) return launch.filters;
  if (!hooked) return [...new Set(files.map((file) => pathArgument(launch.cwd, file.path)))];
  const { explicit, computed } = project.config;
  const byDefault = !explicit && !computed && context.files.list(launch.cwd).has("test");
  return [...(byDefault ? ["test"] : launch.filters), hook];
}

/** The message for a test script in which another program starts Mocha, with settings that the adapter cannot read. */
function hiddenConfig({ context, projectTargets: { project }, launch }: PlannerInput): string | undefined {
  const { test } = objectOf(manifestAt(context.files, project.root).scripts);
  const isKnown =
    project.invocation ??
    project.configFile ??
    (project.config.explicit || launch.given.some(({ name }) => name === "require"));
  if (isKnown || typeof test !== "string" || /^(echo|exit)\b/.test(test)) return undefined;
  return (
    `The test script, "${test}", does not start Mocha itself, so Mocha ran without the config that it may be given there. ` +
    'Name that in builtin.mocha.args, such as { "--config", "path/to/mocharc.json" }.'
  );
}
