import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import type { AdapterContext } from "../../contract.ts";
import { frameworkImported } from "./frameworks.ts";
import { importsIn } from "./imports.ts";
import { matchingScope, projectsAt } from "./projects.ts";
import { rootsFor, suiteRootOf } from "./roots.ts";
import type { Project, Runner } from "./runner.ts";
import { headOf, runnerImported } from "./runner-import.ts";

/** Which runner claims a file, if any, and why. */
export interface Ownership {
  runner?: Runner;
  root?: string;
  reason: string;
  /** No config matches the file, as far as we can read. The file goes to the runner if the user asks for it. */
  unmatched?: boolean;
  /** The file lies in a package that tests with another framework. */
  foreign?: boolean;
}

/** What one runner would do with a file. It has no project where the runner is not used. */
export interface Offer extends Omit<Ownership, "root"> {
  runner: Runner;
  project?: Project;
}

const MAY_BE_A_TEST = /test|spec|e2e/i;

/** The first of a runner's roots whose config matches the file, else the likeliest root. */
export async function offerOf(context: AdapterContext, runner: Runner, file: string): Promise<Offer> {
  const { roots, foreign } = await rootsFor(context, runner, path.dirname(file));
  let refusal: Offer | undefined;
  for (const root of roots) {
    const projects = await projectsAt(context, runner, root);
    const [main] = projects;
    const inherited =
      main.configFile !== undefined && !main.configIsNamed && !main.configFile.startsWith(root);
    if (inherited && main.config.members) continue;
    // If several runners could claim the file, their own lists of files decide.
    const collects = context.collects(runner.name, await suiteRootOf(context, runner, root), file);
    for (const project of collects === false ? [] : projects) {
      const scope = matchingScope(project, file);
      if (scope) return { runner, project, reason: `it matches ${scope.description}` };
    }
    if (collects) return { runner, project: main, reason: `${runner.title} collects it` };
    const reason = collects === false ? `${runner.title} does not collect it` : refusalBy(context, main);
    refusal ??= { runner, project: main, unmatched: true, reason };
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
  const dir = path.dirname(file);
  const matched = answers.some(({ project, unmatched }) => project && !unmatched);
  const worthReading = matched || MAY_BE_A_TEST.test(path.relative(path.dirname(dir), file));
  const head = worthReading ? headOf(file) : "";
  const imported = runnerImported(context.files, runners, file, head);
  const other = frameworkImported(importsIn(head));
  if (other && !imported) return { reason: `it imports ${other}` };

  const offers = answers.filter(
    ({ runner, project, unmatched }) =>
      project &&
      (!runner.needsImport ||
        runner === imported ||
        (!unmatched && (project.config.explicit || runner.mocking.test(head)))),
  );
  const rank = ({ runner, project, unmatched }: Offer): number[] =>
    [
      !unmatched,
      project?.root.length,
      runner.mocking.test(head),
      project?.config.globals,
      project?.config.explicit,
    ].map(Number);
  // A file that was not read may yet import the one runner that is configured here.
  if (offers.length === 0 && !worthReading)
    offers.push(...answers.filter(({ project }) => project?.configFile));
  const [best] = offers
    .filter(({ runner }) => runner === (imported ?? runner))
    .sort(
      (a, b) =>
        rank(b)
          .map((value, index) => value - (rank(a)[index] ?? 0))
          .find(Boolean) ?? 0,
    );
  if (best?.project) {
    const { runner, project, reason, unmatched } = best;
    return { runner, root: await suiteRootOf(context, runner, project.root), reason, unmatched };
  }
  const root = imported && rootWithoutConfig(context, imported, dir);
  if (!imported || !root) return { reason: "", foreign: answers.some(({ foreign }) => foreign) };
  const unmatched = !matched && imported.package !== false && !/\.(test|spec)\.\w+$/.test(file);
  return { runner: imported, root, reason: `it imports ${imported.title}`, unmatched };
}

/** Node's own runner needs no package. */
function rootWithoutConfig({ files, cwd }: AdapterContext, runner: Runner, dir: string): string | undefined {
  const manifest = files.findUp(dir, ["package.json"]);
  if (manifest) return path.dirname(manifest);
  if (runner.package !== false) return undefined;
  return isWithin(dir, cwd) ? cwd : dir;
}
