import path from "node:path";
import { foldersUpFrom } from "../../../base/paths.ts";
import type { Json } from "../../../tree/types.ts";
import type { AdapterContext } from "../../contract.ts";
import { wordsOf } from "../../shared/options.ts";
import { dependsOn, manifestAt, objectOf, readJson, scriptsRunning } from "./manifest.ts";
import type { Project, Runner } from "./runner.ts";
import { parseRequest } from "./syntax.ts";

/** The folder and those above it, up to the top of its repository. */
function foldersInRepository({ files }: AdapterContext, dir: string): string[] {
  const folders = foldersUpFrom(dir);
  const top = folders.findIndex((folder) => files.list(folder).has(".git"));
  return top < 0 ? folders : folders.slice(0, top + 1);
}

/** The value of `--config` among a command's words. */
export function configArgument(words: readonly string[]): string | undefined {
  const at = words.findIndex((word) => /^(-c|--config)(=|$)/.test(word));
  return at < 0 ? undefined : (/=(.*)/s.exec(words[at] ?? "")?.[1] ?? words[at + 1]);
}

/** The roots from which a runner might run the files of a folder, likeliest first. */
export function rootsFor(context: AdapterContext, runner: Runner, dir: string): string[] {
  return context.files.memo(`${runner.name}\0roots\0${dir}`, () => {
    const started: string[] = [];
    const declared: string[] = [];
    for (const folder of foldersInRepository(context, dir)) {
      const manifest = manifestAt(context.files, folder);
      if (ownConfig(context, runner, folder)) return [...started, folder, ...declared];
      if (scriptsRunning(manifest, runner.script).length > 0) started.push(folder);
      else if (dependsOn(manifest, runner.name)) declared.push(folder);
    }
    return [...started, ...declared];
  });
}

/** The config that the options or the package's `test` script name, else the one that the runner finds there. */
function ownConfig(
  context: AdapterContext,
  runner: Runner,
  dir: string,
): { file: string; named: boolean } | undefined {
  const { files } = context;
  const script = objectOf(manifestAt(files, dir).scripts).test;
  const start = typeof script === "string" ? runner.script.exec(script) : null;
  const command = start?.input.slice(start.index).split(/[&|;]/)[0] ?? "";
  const options = files.list(dir).has("package.json") ? wordsOf(context.plainOption(dir, "args")) : [];
  const name = configArgument(options) ?? configArgument(command.replace(/["']/g, "").split(/\s+/));
  const named = name === undefined ? undefined : path.resolve(dir, name);
  if (named && files.exists(named)) return { file: named, named: true };
  const file = runner.configIn(context, dir);
  return file === undefined ? undefined : { file, named: false };
}

export function projectAt(context: AdapterContext, runner: Runner, root: string): Promise<Project> {
  return context.files.memo(`${runner.name}\0project\0${root}`, async () => {
    const own = ownConfig(context, runner, root);
    const above = runner.inheritsConfig ? foldersInRepository(context, root) : [];
    const file = own?.file ?? above.map((dir) => runner.configIn(context, dir)).find(Boolean);
    const { default: picomatch } = await import("picomatch");
    const config = await runner.readConfig(
      { root, file, context, read: (module) => readConfigFile(context, module) },
      (globs) => picomatch(globs.filter(Boolean), { dot: true }),
    );
    const reason = own
      ? `configured in ${path.relative(root, own.file)}`
      : "the nearest package that uses it";
    return { root, configFile: file, configIsNamed: own?.named, config, reason };
  });
}

/** A config that cannot be read leaves the defaults in force; a run will show the runner's own complaint. */
async function readConfigFile(context: AdapterContext, file: string): Promise<Json> {
  if (!/\.[cm]?[jt]s$/.test(file)) return readJson(context.files, file);
  const parsed = context.parse({ path: file, urgent: true }, parseRequest(file, { config: true }));
  return parsed.then(
    ({ data }) => data?.exported ?? null,
    () => null,
  );
}
