import path from "node:path";
import { filesOf } from "../../../tree/navigate.ts";
import type { Planner, PlannerInput } from "../../families/javascript/plan.ts";
import { rewritesSources } from "../../families/javascript/values.ts";
import { pathArgument } from "../../shared/run-paths.ts";
import { coverageOf } from "./coverage.ts";
import { esmEnvironment } from "./esm.ts";

/** The longest that a timer can wait. */
const DEBUG_TIMEOUT_MS = 2 ** 31 - 1;
/** More paths than this are left to the plan, which has no limit on its length. */
const MAX_PATHS = 20;

export const planJest: Planner = async (input) => {
  const { request, projectTargets, launch, plan, reportFile } = input;
  const given = (name: RegExp): boolean => launch.given.some((flag) => name.test(flag.name));
  const { testRunner, runner } = projectTargets.project.config.values;
  const ownRunner =
    given(/^testRunner$/) || (typeof testRunner === "string" && !testRunner.includes("jest-circus"));
  const circus = input.hooked && !ownRunner;
  const hooked = circus && runner === undefined;
  const { filters, selecting } = chooseFiles(input);
  // Create React App and similar tools watch unless they are told not to.
  const [starter, verb] = projectTargets.project.invocation?.starter ?? [];
  const once = starter === "kcd-scripts" ? "--no-watch" : "--watchAll=false";
  const coverage = coverageOf(input);
  const added = [
    ...selecting,
    ...(circus
      ? [`--testRunner=${path.join(request.machine.reporter("javascript"), "jest-entry.cjs")}`]
      : []),
    ...(hooked ? [] : ["--testLocationInResults"]),
    ...(!hooked && plan.namePattern && !given(/^testNamePattern$/)
      ? [`--testNamePattern=${plan.namePattern}`]
      : []),
    ...(given(/^outputFile$/) ? [] : ["--json", `--outputFile=${reportFile}`]),
    ...(plan.debug && !given(/^(runInBand|maxWorkers)$/) ? ["--runInBand"] : []),
    ...(plan.debug && !given(/^testTimeout$/) ? [`--testTimeout=${DEBUG_TIMEOUT_MS}`] : []),
    ...(request.updateSnapshots && !given(/^updateSnapshot$/) ? ["--updateSnapshot"] : []),
    ...(verb === "test" && !given(/^watchAll$/) ? [once] : []),
    ...coverage.added,
  ];
  // Words that are no flags come first, since some of Jest's flags take all that follow them.
  const args = [...filters, ...added, ...coverage.given];
  return {
    args,
    env: {
      ...(await esmEnvironment(input)),
      ...(hooked && rewritesSources(request) && { NEOTEST_REWRITES_SOURCES: "1" }),
    },
    plan: { added, coverage: coverage.plan },
    selectsByName: !hooked,
  };
};

/** Files go by their paths. In a folder Jest searches by itself, and its `filter` keeps what the plan wants. */
function chooseFiles({ request, projectTargets, launch, plan, hooked }: PlannerInput): {
  filters: string[];
  selecting: string[];
} {
  const { targets, project } = projectTargets;
  const byPath = (files: string[]): string[] => [
    "--runTestsByPath",
    ...files.map((file) => pathArgument(launch.cwd, file)),
  ];
  const searches = targets.some(({ type }) => type === "dir");
  const filters = searches ? launch.filters : [];
  if (!plan.paths && plan.without.length === 0) return { filters, selecting: [] };
  const listed = [...new Set(targets.flatMap((target) => filesOf(target)).map((file) => file.path))];
  const ownFilter =
    project.config.values.filter !== undefined || launch.given.some(({ name }) => name === "filter");
  if (listed.length > 0 && (ownFilter || !hooked || (!searches && listed.length <= MAX_PATHS))) {
    return { filters: [], selecting: byPath(listed) };
  }
  return {
    filters,
    selecting: [`--filter=${path.join(request.machine.reporter("javascript"), "jest-filter.cjs")}`],
  };
}
