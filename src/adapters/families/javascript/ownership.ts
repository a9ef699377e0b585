import path from "node:path";
import { readText } from "../../../base/project-files.ts";
import type { AdapterContext } from "../../contract.ts";
import { frameworkImported } from "./frameworks.ts";
import { importsIn } from "./imports.ts";
import { projectsAt, scopeTaking } from "./projects.ts";
import { rootsFor } from "./roots.ts";
import type { Project, Runner } from "./runner.ts";

/** Which runner takes a file, if any, and why. */
export interface Ownership {
  runner?: Runner;
  root?: string;
  reason: string;
  /** No config takes it, as far as we can read. It goes to the runner if the user asks for it. */
  unmatched?: boolean;
  /** It lies in a package that tests with something else. */
  foreign?: boolean;
}

/** What one runner would do with a file. It has no project where the runner is not used. */
export interface Offer extends Omit<Ownership, "root"> {
  runner: Runner;
  project?: Project;
}

const MAY_BE_A_TEST = /test|spec|e2e/i;
/** Imports come first, and a claim must be cheap. */
const HEAD_LENGTH = 8192;

/** The first of a runner's roots whose config takes the file, else the likeliest. */
export async function offerOf(context: AdapterContext, runner: Runner, file: string): Promise<Offer> {
  const { roots, foreign } = await rootsFor(context, runner, path.dirname(file));
  let refusal: Offer | undefined;
  for (const root of roots) {
    const projects = await projectsAt(context, runner, root);
    const [main] = projects;
    const inherited =
      main.configFile !== undefined && !main.configIsNamed && !main.configFile.startsWith(root);
    if (inherited && main.config.members) continue;
    for (const project of projects) {
      const scope = scopeTaking(project, file);
      if (scope) return { runner, project, reason: `it matches ${scope.description}` };
    }
    refusal ??= { runner, project: main, unmatched: true, reason: refusalBy(context, main) };
    // A package that only lists the runner does not overrule the config above it.
    if (main.configFile && !inherited) break;
  }
  const reason = foreign ?? `no package.json or config above it uses ${runner.title}`;
  return refusal ?? { runner, reason, foreign: foreign !== undefined };
}

function refusalBy({ files }: AdapterContext, { root, configFile, config }: Project): string {
  return files.memo(`javascript\0refusal\0${root}\0${configFile}\0${config.scopes[0]?.description}`, () => {
    const patterns = new Set(config.scopes.map(({ description }) => description));
    return `it does not match ${[...patterns].join(" or ")}`;
  });
}

/** All adapters of the family ask this of the same runners, so they agree on every file. */
export async function ownerOf(context: AdapterContext, runners: Runner[], file: string): Promise<Ownership> {
  const answers = await Promise.all(runners.map((runner) => offerOf(context, runner, file)));
  const offers = answers.filter(({ project }) => project);
  const dir = path.dirname(file);
  const matched = offers.some(({ unmatched }) => !unmatched);
  const worthReading = matched || MAY_BE_A_TEST.test(path.relative(path.dirname(dir), file));
  const head = worthReading ? (readText(file)?.slice(0, HEAD_LENGTH) ?? "") : "";
  const modules = importsIn(head);
  const imported = runners.find((runner) => modules.some((module) => runner.modules.test(module)));
  const other = frameworkImported(modules);
  if (other && !imported) return { reason: `it imports ${other}` };

  const rank = ({ runner, project, unmatched }: Offer): number[] =>
    [
      !unmatched,
      project?.root.length,
      runner.mocking.test(head),
      project?.config.globals,
      project?.config.explicit,
    ].map(Number);
  const [best] = offers
    .filter(({ runner }) => runner === (imported ?? runner))
    .sort(
      (a, b) =>
        rank(b)
          .map((value, index) => value - (rank(a)[index] ?? 0))
          .find(Boolean) ?? 0,
    );
  if (best)
    return { runner: best.runner, root: best.project?.root, reason: best.reason, unmatched: best.unmatched };
  const manifest = imported && context.files.findUp(dir, ["package.json"]);
  if (!imported || !manifest) return { reason: "", foreign: answers.some(({ foreign }) => foreign) };
  const unmatched = !matched && !/\.(test|spec)\.\w+$/.test(file);
  return {
    runner: imported,
    root: path.dirname(manifest),
    reason: `it imports ${imported.title}`,
    unmatched,
  };
}
