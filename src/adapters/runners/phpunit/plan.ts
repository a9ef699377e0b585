import path from "node:path";
import { foldersUpFrom, isWithin } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { filesOf } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { type AdapterContext, type RunRequest, type RunSpec, UserError } from "../../contract.ts";
import { runOptions } from "../../shared/options.ts";
import { pathArgument, pathsCovering } from "../../shared/run-paths.ts";
import { configAt, type PhpunitConfig, suiteOf } from "./config.ts";
import { underXdebug } from "./debug.ts";
import { batchesOf } from "./filter.ts";
import { composerAt } from "./project.ts";
import { PhpunitReader } from "./reader.ts";

/** What the adapter has learned from the files that it was asked about. */
export interface PhpunitMemory {
  roots: Set<string>;
  /** Files named like tests that no suite takes. A search of their folder would. */
  strays: Set<string>;
}

export async function planRuns(
  context: AdapterContext,
  request: RunRequest,
  memory: PhpunitMemory,
): Promise<RunSpec[]> {
  const { root, machine } = request;
  const [options, config] = await Promise.all([runOptions(context, request), configAt(context.files, root)]);
  const cwd = options.cwd ?? root;
  const runner = options.command ?? [await findRunner(context.files, request)];
  const { value: bootstrap, rest: args } = takeOption(options.args, "--bootstrap");
  const choosesConfig = args.some((arg) => /^(-c|--configuration|--no-configuration)/.test(arg));
  const configArgs = config.file && cwd !== root && !choosesConfig ? ["--configuration", config.file] : [];
  const batches = batchesOf(request.targets);

  const specs = batches.map(async ({ targets, filter }, index): Promise<RunSpec> => {
    const { value: userFilter, rest: unfiltered } = takeOption(args, "--filter");
    if (filter && userFilter !== undefined && index === 0) {
      request.report.warn("PHPUnit takes one --filter, so yours is left out when single tests are run.");
    }
    const paths = pathsFor(targets, root, config, memory);
    const command = [
      ...runner,
      ...["--bootstrap", path.join(machine.reporter("phpunit"), "bootstrap.php")],
      ...configArgs,
      ...(filter ? [...unfiltered, "--filter", filter] : args),
      ...paths.map((target) => pathArgument(cwd, target)),
    ];
    const plan = machine.writeFile(`phpunit-plan-${index}.json`, JSON.stringify({ paths, bootstrap }));
    const { onEvent, onExit } = new PhpunitReader({ ...request, targets });
    return {
      command,
      cwd,
      env: { ...options.env, NEOTEST_PHPUNIT_PLAN: plan },
      targets,
      notes: [`Runner: ${runner.join(" ")}`, `Config: ${config.file ?? "none"}`],
      // 2 means that a test had an error.
      normalExitCodes: [0, 1, 2],
      // Tests of one project tend to share a database.
      exclusive: batches.length > 1,
      onEvent,
      onExit,
      debug: request.purpose === "debug" ? await underXdebug(machine, command) : undefined,
    };
  });
  return Promise.all(specs);
}

/** With no path PHPUnit runs its suites. In a folder it ignores them, and takes every *Test.php. */
function pathsFor(targets: Position[], root: string, config: PhpunitConfig, memory: PhpunitMemory): string[] {
  const nested = [...memory.roots].filter((other) => other !== root && isWithin(other, root));
  const overlaps = (other: string): boolean =>
    config.suites.some(({ directories }) =>
      directories.some((entry) => entry.holds(other) || isWithin(entry.path, other)),
    );
  if (
    targets[0]?.id === root &&
    config.suites.length > 0 &&
    !config.defaultSuites &&
    !nested.some(overlaps)
  ) {
    if (filesOf(targets[0]).every((file) => suiteOf(config, file.path))) return [];
  }
  const searchable = (folder: Position): boolean =>
    folder.path !== root && filesOf(folder).every((file) => file.path.endsWith("Test.php"));
  return pathsCovering(targets, [...nested, ...memory.strays], searchable);
}

async function findRunner(files: ProjectFiles, { root, machine }: RunRequest): Promise<string> {
  const packages = foldersUpFrom(root).filter((dir) => dir === root || files.list(dir).has("composer.json"));
  const installed = packages.flatMap((dir) => {
    const { "bin-dir": bin, "vendor-dir": vendor = "vendor" } = composerAt(files, dir).config ?? {};
    const binDir = path.resolve(dir, String(bin ?? `${vendor}/bin`));
    return [path.join(binDir, "phpunit"), path.join(binDir, "simple-phpunit")];
  });
  const kept = ["tools/phpunit", "tools/phpunit.phar", "phpunit.phar"].map((name) => path.join(root, name));
  const found = await machine.which([...installed, ...kept, "phpunit"]);
  if (found) return found;
  throw new UserError(
    `PHPUnit is neither in ${path.dirname(installed[0] ?? root)} nor on PATH. Run \`composer install\`, or set builtin.phpunit.command.`,
  );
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
