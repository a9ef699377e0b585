import path from "node:path";
import { filesOf } from "../../../tree/navigate.ts";
import { isOn, valuesOf } from "../../families/javascript/command-line.ts";
import { objectOf } from "../../families/javascript/manifest.ts";
import type { Planner, PlannerInput } from "../../families/javascript/plan.ts";
import { matchingScope } from "../../families/javascript/projects.ts";
import { coverageOf } from "./coverage.ts";

/** A longer list of paths is passed only in the plan file, which has no length limit. */
const MAX_FILTERS = 20;
/** Vitest hands a data URL straight to Node. A path would go through Vite, which may refuse one outside the project. */
const REPORTER_LOADER =
  'data:text/javascript,import{createRequire}from"node:module";' +
  "const file=process.env.NEOTEST_REPORTER;export default createRequire(file)(file)";
const TYPE_TEST = /\.(test|spec)-d\.\w+$/;

export const planVitest: Planner = async (input) => {
  const { request, projectTargets, launch, plan, hooked } = input;
  const { project, targets } = projectTargets;
  const { values, computed } = project.config;
  const test = objectOf(values.test);
  const given = (name: RegExp): boolean => launch.given.some((flag) => name.test(flag.name));
  const reporter = path.join(request.machine.reporter("javascript"), "vitest-reporter.cjs");
  // Without Vite's module runner, a reporter must be a path.
  const native =
    ![undefined, true].includes(objectOf(test.experimental).viteModuleRunner as boolean) ||
    valuesOf(launch.given, "experimental.viteModuleRunner").includes("false");
  const typeTests = targets.some(
    (target) => TYPE_TEST.test(target.path) && !matchingScope(project, target.path),
  );
  const coverage = coverageOf(input);
  const args = [
    ...filtersOf(input),
    ...(request.updateSnapshots && !given(/^update$/) ? ["--update"] : []),
    "--run",
    // The cache of results lies in the project.
    ...(request.unsaved && !given(/^cache/) ? ["--no-cache"] : []),
    ...(hooked ? [`--reporter=${native ? reporter : REPORTER_LOADER}`] : standardReport(input)),
    ...(typeTests && !isOn(launch.given, /^typecheck/) ? ["--typecheck"] : []),
    ...(plan.debug && !given(/^fileParallelism$/) ? ["--no-file-parallelism"] : []),
    ...coverage.added,
    ...coverage.given,
  ];
  const hasReporters = computed || "reporters" in test;
  return {
    args,
    env: { NEOTEST_REPORTER: reporter, ...coverage.env },
    plan: { hasReporters, coverage: coverage.plan },
    selectsByName: !hooked,
  };
};

/** With the hook, paths on the command line only narrow Vitest's search. The hook selects the tests from the plan. */
function filtersOf({ projectTargets, launch, plan, hooked }: PlannerInput): string[] {
  const { targets } = projectTargets;
  const searches = targets.some(({ type }) => type === "dir");
  if (!hooked && plan.without.length > 0)
    return targets.flatMap((target) => filesOf(target)).map((file) => file.path);
  if (!plan.paths || (hooked && searches && launch.filters.length > 0)) return launch.filters;
  return !hooked || plan.paths.length <= MAX_FILTERS ? plan.paths : [];
}

function standardReport({ launch, plan, major, reportFile }: PlannerInput): string[] {
  const selects = plan.namePattern && !launch.given.some(({ name }) => name === "testNamePattern");
  return [
    "--reporter=default",
    "--reporter=json",
    `--outputFile.json=${reportFile}`,
    ...(major >= 3 ? ["--includeTaskLocation"] : []),
    ...(selects ? [`--testNamePattern=${plan.namePattern}`] : []),
  ];
}
