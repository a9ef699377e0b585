import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import { filesOf } from "../../../tree/navigate.ts";
import type { AdapterContext, RunRequest, RunSpec } from "../../contract.ts";
import { pathArgument } from "../../shared/run-paths.ts";
import { Classes } from "./classes.ts";
import { configAt, suiteOf } from "./config.ts";
import { coverageEnv, withoutReports } from "./coverage.ts";
import { underXdebug } from "./debug.ts";
import { batchesOf, type FilterBatch, filterOf } from "./filter.ts";
import { launchOf } from "./launch.ts";
import { DEFAULT_NAME, pathsFor } from "./paths.ts";
import { PhpunitReader, placeTest } from "./reader.ts";
import { type ExtraTest, inheritedTests, methodOf, prerequisitesOf } from "./selection.ts";
import { withStandardReport } from "./standard-report.ts";
import { PARSING } from "./syntax.ts";

const REPORTER_FAILED = /^neotest cannot follow PHPUnit: (.*)$/m;

/** `roots` are all the projects known to have tests. */
export async function planRuns(
  context: AdapterContext,
  request: RunRequest,
  roots: string[],
): Promise<RunSpec[]> {
  const { root, machine } = request;
  const config = await configAt(context.files, root);
  const { runner, args: given, selection, cwd, env, notes } = await launchOf(context, request, config);
  const nested = roots.filter((other) => other !== root && isWithin(other, root));
  const classes = new Classes(root, (file) => context.parse({ path: file, urgent: true }, PARSING));
  const isRun = (file: string): boolean =>
    !nested.some((other) => isWithin(file, other)) &&
    (config.suites.length > 0 ? suiteOf(config, file) !== undefined : DEFAULT_NAME.test(file));
  const inherited = await inheritedTests(classes, request, isRun);
  const batches: FilterBatch[] = inherited ? [{ targets: [], patterns: [] }] : batchesOf(request.targets);
  const measuring = request.coverage && (await coverageEnv(context.files, request, env));

  const specs = batches.map(async (batch, index): Promise<RunSpec> => {
    const { targets } = batch;
    const asked = inherited ?? targets.flatMap(methodOf);
    const extras: ExtraTest[] = [...(inherited ?? []), ...(await prerequisitesOf(classes, asked))];
    const filter = filterOf(batch, extras);
    const { value: userFilter, rest: unfiltered } = takeOption(given, "--filter");
    if (filter && userFilter !== undefined && index === 0) {
      request.report.warn("PHPUnit takes one --filter, so yours is left out when single tests are run.");
    }
    const scripted = targets[0]?.id === root ? selection : [];
    const own = scripted.length > 0 ? [] : pathsFor(targets, root, config, nested);
    const paths = [...new Set([...extras.map(({ file }) => file), ...own])];
    const chosen = [...scripted, ...paths.map((target) => pathArgument(cwd, target))];
    const args = filter ? [...unfiltered, "--filter", filter] : given;
    const { value: bootstrap, rest } = takeOption(measuring ? withoutReports(args) : args, "--bootstrap");
    const reporter = path.join(machine.reporter("phpunit"), "bootstrap.php");
    const command = [...runner, "--bootstrap", reporter, ...rest, ...chosen];
    const plan = machine.writeFile(`phpunit-plan-${index}.json`, JSON.stringify({ paths, bootstrap }));
    const { report } = request.forProcess();
    const { onEvent, onExit } = new PhpunitReader({ ...request, report, targets }, extras);
    // 2 means that a test had an error.
    const normalExitCodes = [0, 1, 2];
    return {
      report,
      command,
      cwd,
      env: { ...env, ...measuring, NEOTEST_PHPUNIT_PLAN: plan },
      ...(inherited ? { narrowed: true } : { targets }),
      notes,
      normalExitCodes,
      // Tests of one project tend to share a database.
      exclusive: batches.length > 1,
      onEvent,
      onExit,
      positionOf: (address) => placeTest(report, address),
      async fallback({ tail }) {
        const cause = REPORTER_FAILED.exec(tail)?.[1];
        if (cause === undefined) return undefined;
        const listed = filesOf(request.report.root).flatMap((file) => file.children);
        const classFiles = new Map(listed.map((one) => [String(one.data?.class), one.path]));
        const start = { command: [...runner, ...args], cwd, env };
        const spec = await withStandardReport(request.forProcess(), start, chosen, classFiles, index);
        const reason = `The PHPUnit reporter could not start (${cause}), so PHPUnit's JUnit log is used: results come at the end of a run.`;
        return { spec: { ...spec, normalExitCodes }, reason };
      },
      debug: request.purpose === "debug" ? await underXdebug(machine, command) : undefined,
    };
  });
  return Promise.all(specs);
}

/** Takes out an option that PHPUnit accepts only once, and that the run needs for itself. */
function takeOption(args: string[], name: string): { value?: string; rest: string[] } {
  let value: string | undefined;
  const rest: string[] = [];
  for (let index = 0; index < args.length; index++) {
    const arg = args[index] as string;
    if (arg === name) value = args[++index];
    else if (arg.startsWith(`${name}=`)) value = arg.slice(name.length + 1);
    else rest.push(arg);
  }
  return { value, rest };
}
