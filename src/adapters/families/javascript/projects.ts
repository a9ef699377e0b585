import path from "node:path";
import { foldersUpFrom } from "../../../base/paths.ts";
import type { AdapterContext } from "../../contract.ts";
import { expandGlobs } from "../../shared/globs.ts";
import { wordsOf } from "../../shared/options.ts";
import { type Flag, parseArguments, valuesOf } from "./command-line.ts";
import { ConfigReader } from "./config-file.ts";
import { globCompiler } from "./globs.ts";
import { type Invocation, invocationsAt } from "./invocations.ts";
import { parseJson } from "./manifest.ts";
import type { Project, Runner, Scope } from "./runner.ts";
import { expand } from "./scripts.ts";
import { majorAt } from "./versions.ts";

/** The folder and those above it, up to the top of its repository. */
export function foldersInRepository({ files }: AdapterContext, dir: string): string[] {
  const folders = foldersUpFrom(dir);
  const top = folders.findIndex((folder) => files.list(folder).has(".git"));
  return top < 0 ? folders : folders.slice(0, top + 1);
}

/** A flag counts whether the script or the options give it. */
function flagsAt(context: AdapterContext, runner: Runner, root: string, invocation?: Invocation): Flag[] {
  const options = context.files.list(root).has("package.json") ? ["command", "args"] : [];
  const given = options.map((key) =>
    parseArguments(wordsOf(context.plainOption(root, key, runner.name)), runner.commandLine),
  );
  return [invocation, ...given].flatMap((one) => one?.flags ?? []);
}

/** The config that the options or a script name. */
export function namedConfig(
  context: AdapterContext,
  runner: Runner,
  root: string,
  invocation?: Invocation,
): string | undefined {
  const { files } = context;
  const flags = flagsAt(context, runner, root, invocation);
  const name = expand(valuesOf(flags, "config").at(-1) ?? "", { PWD: root });
  const file = name && path.resolve(configFolder(runner, root, invocation), name);
  return file && files.exists(file) ? file : undefined;
}

function configFolder({ commandLine }: Runner, root: string, invocation?: Invocation): string {
  return path.resolve(
    invocation?.cwd ?? root,
    ...valuesOf(invocation?.flags ?? [], commandLine.rootFlag ?? ""),
  );
}

/** The ways in which a root starts its runner, the main one first. A file belongs to the first that matches it. */
export function projectsAt(
  context: AdapterContext,
  runner: Runner,
  root: string,
): Promise<[Project, ...Project[]]> {
  return context.files.memo(`${runner.name}\0projects\0${root}`, async () => {
    const ways = waysAt(context, runner, root);
    const projects = await Promise.all(ways.map((way) => projectOf(context, runner, root, way)));
    return projects as [Project, ...Project[]];
  });
}

/** The invocations that differ in which files they run. `undefined` is the bare runner. */
function waysAt(context: AdapterContext, runner: Runner, root: string): (Invocation | undefined)[] {
  const { commandLine } = runner;
  const configOf = (way?: Invocation): string | undefined => namedConfig(context, runner, root, way);
  const choiceOf = (way?: Invocation): string =>
    JSON.stringify([
      configOf(way),
      way?.cwd ?? root,
      way?.filters ?? [],
      (way?.flags ?? []).flatMap(({ name, words }) => (commandLine.choosing.test(name) ? words : [])),
    ]);
  const all = invocationsAt(context.files, root, commandLine);
  const main = all.filter(({ script }) => script === "test");
  const plain = all.find((way) => choiceOf(way) === choiceOf());
  const others = all.filter((way) => choiceOf(way) !== choiceOf());
  const narrow = others.filter((way) => configOf(way) === configOf());
  const hasDefault = runner.configIn(context, root) !== undefined;
  // What `test` leaves out of its own config stays out. Without it, a script that chooses files knows them best.
  const ways =
    main.length > 0
      ? [...main, ...others, ...(plain && hasDefault && main.every((way) => configOf(way)) ? [plain] : [])]
      : [...narrow, ...(hasDefault || plain ? [plain, ...others] : [...others, plain])];
  return ways.filter((way, index) => ways.findIndex((other) => choiceOf(other) === choiceOf(way)) === index);
}

async function projectOf(
  context: AdapterContext,
  runner: Runner,
  root: string,
  invocation?: Invocation,
): Promise<Project> {
  const { files } = context;
  const major = majorAt(files, root, runner);
  const start = configFolder(runner, root, invocation);
  const named = namedConfig(context, runner, root, invocation);
  const folders = runner.inheritsConfig(major) ? foldersInRepository(context, start) : [start];
  const file = named ?? folders.map((dir) => runner.configIn(context, dir)).find(Boolean);
  const reader = new ConfigReader(context);
  const compile = await globCompiler();
  const { filters = [], cwd = root } = invocation ?? {};
  const flags = flagsAt(context, runner, root, invocation);
  const { selects } = runner.commandLine;
  // The shell expands a glob that names files, and passes on any other.
  const expanded = filters.flatMap((filter) => {
    const found = selects && filter.includes("*") ? expandGlobs(files, cwd, [filter]) : [];
    return found.length > 0 ? found.map((one) => path.relative(cwd, one)) : expand(filter, {}) || [];
  });
  const source = { context, cwd, file, flags, filters: expanded, major, read: reader.read, compile };
  const config = await runner.readConfig(source);
  const narrowed = ({ description, matches }: Scope): Scope => ({
    description: `${description} within "${filters.join(" ")}" of the script ${invocation?.script}`,
    matches: (one) => matches(one) && expanded.some((filter) => selects?.(filter, one, cwd)),
  });
  const manifest = parseJson(files, path.join(root, "package.json"));
  return {
    root,
    invocation: invocation && { ...invocation, filters: expanded },
    configFile: file,
    configIsNamed: named !== undefined,
    config: selects && expanded.length > 0 ? { ...config, scopes: config.scopes.map(narrowed) } : config,
    sources: [...reader.sources],
    problems: [...new Set([manifest.problem ?? [], ...reader.problems].flat())],
    reason: file ? `configured in ${path.relative(root, file)}` : "the nearest package that uses it",
  };
}

export function matchingScope({ config }: Project, file: string): Scope | undefined {
  return config.scopes.find(({ matches }) => matches(file));
}
