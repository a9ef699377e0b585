import path from "node:path";
import { ConfigReader } from "../../families/javascript/config-file.ts";
import { programName } from "../../families/javascript/invocations.ts";
import { manifestAt, objectOf, stringsOf } from "../../families/javascript/manifest.ts";
import type { PlannerInput } from "../../families/javascript/plan.ts";

const CONFIG_NAMES = [
  ".nycrc",
  ".nycrc.json",
  ".nycrc.yml",
  ".nycrc.yaml",
  "nyc.config.js",
  "nyc.config.cjs",
];

/** The modules that nyc would load before Mocha. A run leaves nyc out, but may need them to compile the project. */
export async function requiredByNyc({
  context,
  projectTargets,
  launch: { cwd },
}: PlannerInput): Promise<string[]> {
  const [program = "", ...words] = projectTargets.project.invocation?.observer ?? [];
  if (programName(program) !== "nyc") return [];
  const given = words.flatMap((word, at) =>
    /^(-i|--require)$/.test(words[at - 1] ?? "") ? word : (/^--require=(.*)/.exec(word)?.[1] ?? []),
  );
  if (given.length > 0) return given;
  const name = CONFIG_NAMES.find((one) => context.files.list(cwd).has(one));
  const config = name ? await new ConfigReader(context).read(path.join(cwd, name)) : undefined;
  return stringsOf(objectOf(config).require ?? objectOf(manifestAt(context.files, cwd).nyc).require);
}
