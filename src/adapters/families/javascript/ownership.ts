import path from "node:path";
import { readText } from "../../../base/project-files.ts";
import type { AdapterContext } from "../../contract.ts";
import { importsIn } from "./imports.ts";
import { projectAt, rootsFor } from "./projects.ts";
import type { Project, Runner } from "./runner.ts";

/** Which runner takes a file, if any, and why. */
export interface Ownership {
  runner?: Runner;
  root?: string;
  reason: string;
}

interface Offer {
  runner: Runner;
  project: Project;
  reason: string;
}

const OTHER_FRAMEWORKS = /^(@playwright\/test|node:test|bun:test|ava|tap|tape|uvu|mocha|@japa\/runner)$/;
const TEST_NAME = /\.(test|spec)\.\w+$/;
/** Imports come first, and a claim must be cheap. */
const HEAD_LENGTH = 8192;

/** The first of a runner's roots whose config takes the file, else why none does. */
export async function offerOf(
  context: AdapterContext,
  runner: Runner,
  file: string,
): Promise<Offer | string> {
  const roots = rootsFor(context, runner, path.dirname(file));
  let refusal: string | undefined;
  for (const root of roots) {
    const project = await projectAt(context, runner, root);
    const { config, configFile } = project;
    const inherited = configFile !== undefined && !project.configIsNamed && path.dirname(configFile) !== root;
    if (inherited && config.hasProjects) continue;
    const scope = config.scopes.find(({ matches }) => matches(file));
    if (scope) return { runner, project, reason: `it matches ${scope.description}` };
    refusal ??= `it does not match ${config.scopes.map(({ description }) => description).join(" or ")}`;
    // A package that only lists the runner does not overrule the config above it.
    if (configFile && !inherited) break;
  }
  return refusal ?? `no package.json or config above it uses ${runner.title}`;
}

/** Both adapters ask this of the same runners, so they agree on every file. */
export async function ownerOf(
  context: AdapterContext,
  runners: Runner[],
  file: string,
): Promise<Ownership | undefined> {
  const answers = await Promise.all(runners.map((runner) => offerOf(context, runner, file)));
  const offers = answers.filter((answer) => typeof answer !== "string");
  if (offers.length === 0 && !TEST_NAME.test(file)) return undefined;

  const head = readText(file)?.slice(0, HEAD_LENGTH) ?? "";
  const modules = importsIn(head);
  const imported = runners.find((runner) => modules.some((module) => runner.modules.test(module)));
  const other = modules.find((module) => OTHER_FRAMEWORKS.test(module));
  if (other && !imported) return { reason: `it imports ${other}` };

  const dir = path.dirname(file);
  if (imported && rootsFor(context, imported, dir).length === 0) {
    const manifest = context.files.findUp(dir, ["package.json"]);
    if (manifest)
      return { runner: imported, root: path.dirname(manifest), reason: `it imports ${imported.title}` };
  }
  const rank = ({ runner, project: { root, config } }: Offer): number[] => [
    root.length,
    Number(runner.mocking.test(head)),
    Number(config.globals),
    Number(config.explicit),
  ];
  const [best] = offers
    .filter(({ runner }) => runner === (imported ?? runner))
    .sort(
      (a, b) =>
        rank(b)
          .map((value, index) => value - (rank(a)[index] ?? 0))
          .find(Boolean) ?? 0,
    );
  if (best) return { runner: best.runner, root: best.project.root, reason: best.reason };
  return imported && offers.length > 0
    ? { runner: imported, reason: `it imports ${imported.title}` }
    : undefined;
}
