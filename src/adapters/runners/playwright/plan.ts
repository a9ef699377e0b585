import path from "node:path";
import { foldersUpFrom, isWithin, realPath, relativePosix } from "../../../base/paths.ts";
import { escapeRegExp } from "../../../base/text.ts";
import { lineage } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { valuesOf } from "../../families/javascript/command-line.ts";
import { programName } from "../../families/javascript/invocations.ts";
import type { Planner, PlannerInput } from "../../families/javascript/plan.ts";
import { matchingScope } from "../../families/javascript/projects.ts";
import { outerOf } from "../../families/javascript/selection.ts";
import { parsePlaywrightReport } from "./standard-report.ts";

const REPORTER_TYPES = "node_modules/playwright/types/testReporter.d.ts";

export const planPlaywright: Planner = async (input) => {
  const { request, launch, plan, hooked, reportFile } = input;
  const given = (name: string): boolean => launch.given.some((flag) => flag.name === name);
  request.coverage?.unavailable("Playwright's tests run the code in a browser, where it is not measured.");
  const exact = hooked && reportersCanSelect(input);
  const ours = hooked ? path.join(request.machine.reporter("javascript"), "playwright-reporter.cjs") : "json";
  const shown = valuesOf(launch.given, "reporter").at(-1) ?? "list";
  // Positional arguments come first, since some of Playwright's flags consume all the words after them.
  const args = [
    ...(programName(launch.program.at(-1) ?? "") === "playwright" ? ["test"] : []),
    ...filtersOf(input, exact),
    ...launch.flags,
    ...(exact ? [] : narrowing(input, given)),
    ...(request.updateSnapshots && !given("updateSnapshots") ? ["--update-snapshots"] : []),
    ...(plan.debug ? ["--workers=1", "--timeout=0"] : []),
    ...launch.args,
    `--reporter=${shown},${ours}`,
  ];
  const json = { PLAYWRIGHT_JSON_OUTPUT_NAME: reportFile, PLAYWRIGHT_JSON_OUTPUT_FILE: reportFile };
  return {
    args,
    // The HTML report's server would keep the run from ending.
    env: { PLAYWRIGHT_HTML_OPEN: "never", ...(hooked ? {} : json) },
    plan: exact ? {} : { selections: {} },
    selectsByName: !exact,
    parseReport: parsePlaywrightReport,
  };
};

/** Whether the installed version lets a reporter leave tests out. */
function reportersCanSelect({ context: { files }, request: { root } }: PlannerInput): boolean {
  const installed = (from: string, name: string): string[] =>
    foldersUpFrom(from)
      .map((dir) => path.join(dir, name))
      .filter((file) => files.exists(file));
  // Under pnpm, only the runner's own folder has its dependencies beside it.
  const [own = root] = installed(root, "node_modules/@playwright/test").map(realPath);
  const [types] = installed(own, REPORTER_TYPES);
  return types !== undefined && /\bpreprocess\?\(/.test(files.text(types) ?? "");
}

/** Each filter is a regular expression for a file's whole path. That path differs on a remote machine. */
function filtersOf({ request, projectTargets, launch, plan }: PlannerInput, exact: boolean): string[] {
  const { project, targets, files } = projectTargets;
  // Loading another runner's test would end the run.
  const mixed = plan.without.some((file) => matchingScope(project, file));
  if (!plan.paths && !mixed) return launch.filters;
  const base = request.machine.remote ? request.root : path.dirname(request.root);
  const patternOf = (target: Position): string => {
    const name = escapeRegExp(relativePosix(base, target.path)).replace(/\\?\//g, "[\\\\/]");
    if (target.type === "dir") return `[\\\\/]${name}[\\\\/]`;
    const row = exact || target.type === "file" ? undefined : lineage(target).find(isInSource)?.range?.[0];
    return `[\\\\/]${name}$${row === undefined ? "" : `:${row + 1}`}`;
  };
  const byFile = (mixed || launch.filters.length > 0) && files.length > 0;
  const below = (dir: Position): Position[] => files.filter((file) => isWithin(file.path, dir.path));
  return [
    ...new Set(targets.flatMap((one) => (byFile && one.type === "dir" ? below(one) : one)).map(patternOf)),
  ];
}

const isInSource = ({ type, range }: Position): boolean => type !== "file" && range !== undefined;

/** A line selects every test that it defines, in every project. These flags narrow that, where all targets agree. */
function narrowing(
  { projectTargets: { targets } }: PlannerInput,
  given: (name: string) => boolean,
): string[] {
  const parts = targets.map(outerOf);
  const projects = new Set(parts.map(({ names }) => names[0]));
  const titles = parts.map(({ outer }) => escapeRegExp(outer.name).replaceAll(" › ", " (.* )?"));
  const made = parts.every(({ outer }) => !outer.range && outer.type === "test");
  return [
    ...(made && !given("grep") ? [`--grep= (${titles.join("|")})( @.*)?$`] : []),
    ...(projects.has(undefined) || given("project") ? [] : [...projects].map((name) => `--project=${name}`)),
  ];
}
