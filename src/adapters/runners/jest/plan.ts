import path from "node:path";
import { filesOf } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { AdapterContext, RunRequest, RunSpec } from "../../contract.ts";
import { configArguments, findProgram, notesOn, underJsDebug } from "../../families/javascript/launch.ts";
import { manifestAt, objectOf, scriptsRunning } from "../../families/javascript/manifest.ts";
import { JavaScriptReader } from "../../families/javascript/reader.ts";
import type { Planner, Project } from "../../families/javascript/runner.ts";
import { planOf } from "../../families/javascript/selection.ts";
import { type RunOptions, runOptions } from "../../shared/options.ts";
import { pathArgument } from "../../shared/run-paths.ts";
import { jestRunner } from "./config.ts";
import { readReport } from "./report.ts";

const ESM_FLAG = "--experimental-vm-modules";
const BABEL_CONFIGS = ["js", "cjs", "mjs", "json"].flatMap((ending) => [
  `babel.config.${ending}`,
  `.babelrc.${ending}`,
]);
/** The longest that a timer can wait. */
const DEBUG_TIMEOUT_MS = 2 ** 31 - 1;
/** What the paths may take of a command line; ssh passes all of it as one argument. */
const MAX_PATHS_LENGTH = process.platform === "win32" ? 6000 : 100_000;

/** One process, unless the files do not fit on one command line. */
export const planJest: Planner = async (context, request, project, alone) => {
  const { root, machine } = request;
  const options = await runOptions(context, request);
  const cwd = options.cwd ?? root;
  const program = options.command ?? (await programOf(context, request));
  const env = { ...options.env, ...(await esmEnvironment(context, request, project, options)) };
  const given = (flag: RegExp): boolean => [...program, ...options.args].some((arg) => flag.test(arg));
  const { testRunner, runner } = project.config.values;
  const circus =
    !given(/^--test-?runner\b/i) && (typeof testRunner !== "string" || testRunner.includes("jest-circus"));
  const hooked = circus && runner === undefined;
  const relative = (file: string): string => pathArgument(cwd, file);

  const batches = planOf(request, alone).files ? inBatches(request.targets, relative) : [request.targets];
  return batches.map((targets, number): RunSpec => {
    const plan = planOf({ ...request, targets }, alone);
    const reportFile = machine.scratchPath(`jest-${number}.json`);
    const added = [
      // First, since some of Jest's options take all the words that follow them.
      ...(plan.files ? ["--runTestsByPath", ...plan.files.map(relative)] : []),
      ...configArguments(project, options),
      ...(circus ? [`--testRunner=${path.join(machine.reporter("javascript"), "jest-entry.cjs")}`] : []),
      ...(hooked ? [] : ["--testLocationInResults"]),
      ...(!hooked && plan.namePattern && !given(/^(-t|--testNamePattern)\b/)
        ? [`--testNamePattern=${plan.namePattern}`]
        : []),
      ...(given(/^--(json|outputFile)\b/) ? [] : ["--json", `--outputFile=${reportFile}`]),
      ...(plan.debug && !given(/^(-[iw]|--runInBand|--maxWorkers)\b/) ? ["--runInBand"] : []),
      ...(plan.debug && !given(/^--testTimeout\b/) ? [`--testTimeout=${DEBUG_TIMEOUT_MS}`] : []),
    ];
    const command = [...program, ...added, ...options.args];
    const reader = new JavaScriptReader({ ...request, targets }, jestRunner.title);
    let json = "";
    return {
      command,
      cwd,
      env: {
        ...env,
        NEOTEST_PLAN: machine.writeFile(`plan-${number}.json`, JSON.stringify({ ...plan, added })),
      },
      targets,
      exclusive: batches.length > 1,
      notes: notesOn(project),
      onEvent: reader.onEvent,
      reports: {
        dirs: [path.dirname(reportFile)],
        suffix: path.basename(reportFile),
        read({ bytes }) {
          json = bytes.toString();
          return true;
        },
      },
      // The report only fills gaps, so it must wait for the last event.
      onExit(exit) {
        readReport(json, reader, plan);
        reader.onExit(exit);
      },
      debug: plan.debug ? underJsDebug(command) : undefined,
    };
  });
};

/** Create React App keeps Jest's config inside its own program. */
async function programOf(context: AdapterContext, request: RunRequest): Promise<string[]> {
  const [script = ""] = scriptsRunning(manifestAt(context.files, request.root), jestRunner.script);
  const wrapper = /\b(react-scripts|craco) test\b/.exec(script)?.[1];
  const program = await findProgram(context, request, jestRunner, wrapper);
  return wrapper ? [...program, "test", "--watchAll=false"] : program;
}

/** Jest loads ES modules only under a flag, which would break a project that compiles them to CommonJS. */
async function esmEnvironment(
  { files }: AdapterContext,
  { root, machine, targets }: RunRequest,
  { config: { values } }: Project,
  options: RunOptions,
): Promise<Record<string, string>> {
  const manifest = manifestAt(files, root);
  const asked =
    values.extensionsToTreatAsEsm || scriptsRunning(manifest, jestRunner.script)[0]?.includes(ESM_FLAG);
  const hasBabel = Boolean(manifest.babel ?? files.findUp(root, [".babelrc", ...BABEL_CONFIGS]));
  const compiles =
    "transform" in values
      ? values.transform === null || Object.keys(objectOf(values.transform)).length > 0
      : "preset" in values || hasBabel;
  const hasModules =
    manifest.type === "module" ||
    targets.flatMap((target) => filesOf(target)).some((file) => file.path.endsWith(".mjs"));
  if (!asked && (compiles || !hasModules)) return {};
  const present = options.env.NODE_OPTIONS ?? (await machine.environment()).NODE_OPTIONS ?? "";
  return { NODE_OPTIONS: `${present} ${ESM_FLAG}`.trim() };
}

function inBatches(
  targets: readonly Position[],
  relative: (file: string) => string,
): (readonly Position[])[] {
  const batches: Position[][] = [];
  const homes = new Map<string, Position[]>();
  let length = Number.POSITIVE_INFINITY;
  for (const target of targets.flatMap((target) => (target.type === "dir" ? filesOf(target) : target))) {
    if (!homes.has(target.path)) {
      const size = relative(target.path).length + 3;
      if (length + size > MAX_PATHS_LENGTH) {
        batches.push([]);
        length = 0;
      }
      length += size;
      homes.set(target.path, batches.at(-1) as Position[]);
    }
    homes.get(target.path)?.push(target);
  }
  return batches.length > 1 ? batches : batches.map(() => targets);
}
