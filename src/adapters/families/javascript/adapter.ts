import path from "node:path";
import type { Draft, Outline } from "../../../tree/types.ts";
import type { Adapter, AdapterContext, AdapterDefinition, Claim, Source } from "../../contract.ts";
import { importedFiles } from "./imports.ts";
import { JAVASCRIPT } from "./language.ts";
import { listFiles } from "./listing.ts";
import { offerOf, ownerOf } from "./ownership.ts";
import { type Planner, planRun } from "./plan.ts";
import { projectsAt } from "./projects.ts";
import { resolveFile } from "./resolve.ts";
import { rootsFor, suiteRootOf } from "./roots.ts";
import type { Runner } from "./runner.ts";
import { parseRequest, syntax } from "./syntax.ts";
import { TEST_FILE } from "./unlisted.ts";
import { linkedFolders } from "./workspace.ts";

const SOURCE = /(?<!\.d)\.[cm]?[jt]sx?$/;
// Vite writes a `.timestamp-` file beside its config at each start, which is no change to that config.
const CONFIG_FILES =
  /^(?!.*\.timestamp-)(package\.json|\.mocharc\..*|mocha\.opts|(vite|vitest|jest|playwright)([.-].*)?\.(config|workspace|projects)(\..*)?\.([cm]?[jt]s|json)|jest-.*\.json)$/;

export interface FamilyMember {
  runner: Runner;
  planner: Planner;
  /** The runner has no snapshots. */
  withoutSnapshots?: boolean;
}

/** An adapter for each runner. They compete for a file: if nothing tells them apart, the earlier adapter claims it. */
export function javascriptAdapters(members: FamilyMember[]): AdapterDefinition[] {
  const runners = members.map(({ runner }) => runner);
  return members.map((member) => ({
    name: member.runner.name,
    description: `${member.runner.title}.`,
    languages: [JAVASCRIPT],
    syntax,
    create: (context) => create(context, member, runners),
  }));
}

function create(context: AdapterContext, member: FamilyMember, runners: Runner[]): Adapter {
  const { runner, planner } = member;
  const { files } = context;
  /** Each file seen so far that some suite or framework claims, with its root if the file is this runner's. */
  const owned = new Map<string, string | undefined>();

  async function claimSource(file: string): Promise<Claim> {
    const owner = await ownerOf(context, runners, file);
    const root = owner.runner === runner ? owner.root : undefined;
    if (owner.foreign || (owner.root && !owner.unmatched)) owned.set(file, root);
    else owned.delete(file);
    if (root) {
      // Jest's default takes every file under __tests__, helpers included.
      const onlyWithTests = owner.unmatched || !TEST_FILE.test(file);
      return { root, reason: owner.reason, onlyWithTests, onlyOnRequest: owner.unmatched };
    }
    const offer = await offerOf(context, runner, file);
    if (offer.foreign) owned.set(file, undefined);
    if (!offer.project) return { reason: offer.reason };
    return {
      reason: owner.runner
        ? `it looks more like a test for ${owner.runner.title}`
        : owner.reason || `it does not import ${runner.title}`,
    };
  }

  async function discover(source: Source, root: string): Promise<Outline> {
    const request = parseRequest(source.path, runner.definers && { definers: runner.definers });
    let outline = await context.parse(source, request);
    if (outline.problem && request.grammar === "javascript") {
      // Flow's types, which Babel strips from .js files, are mostly TypeScript's too.
      const typed = await context.parse(source, { ...request, grammar: "tsx" });
      if (!typed.problem || countOf(typed.positions) > countOf(outline.positions)) outline = typed;
    }
    const [problem] = (await projectsAt(context, runner, root)).flatMap(({ problems }) => problems);
    outline.problem ??= problem;
    return outline;
  }

  return {
    configFiles: CONFIG_FILES,
    updatesSnapshots: !member.withoutSnapshots,
    traces: runner.traces,
    runsUnsaved: runner.runsUnsaved,

    async root(dir) {
      const [root] = (await rootsFor(context, runner, dir)).roots;
      return root && suiteRootOf(context, runner, root);
    },

    claim: (file) =>
      SOURCE.test(file)
        ? claimSource(file)
        : { reason: "not a JavaScript or TypeScript file", foreign: true },

    discover,

    listFiles: runner.listing && ((request) => listFiles(context, request, runner)),

    plan(request) {
      const others = [...owned].flatMap(([file, root]) => (root === request.root ? [] : file));
      return planRun(context, request, runner, planner, others);
    },

    builtWith: (root) => linkedFolders(files, root),

    async related(file, root) {
      const [main] = await projectsAt(context, runner, root);
      const { configFile, config } = (await offerOf(context, runner, file)).project ?? main;
      const setup = (entries: string[], how: string) =>
        entries.flatMap((entry) => resolveFile(files, entry) ?? []).map((module) => ({ path: module, how }));
      const own = path.dirname(files.findUp(path.dirname(file), ["package.json"]) ?? file);
      const settings = [
        configFile,
        config.members?.includes(own) ? runner.configIn(context, own) : undefined,
        path.join(root, "package.json"),
        files.findUp(root, ["tsconfig.json"]),
      ];
      return [
        ...(await importedFiles(files, file)).map((module) => ({ path: module, how: "import" })),
        ...setup(config.setupFiles, "set-up file"),
        ...setup(config.globalSetup ?? [], "global set-up"),
        ...[...new Set(settings)].flatMap((entry) => (entry ? { path: entry, how: "runner config" } : [])),
      ].filter((related) => related.path !== file && files.exists(related.path));
    },
  };
}

function countOf(drafts: Draft[]): number {
  return drafts.reduce((sum, { children = [] }) => sum + 1 + countOf(children), 0);
}
