import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import type { Adapter, AdapterContext, AdapterDefinition, Claim } from "../../contract.ts";
import { importedFiles } from "./imports.ts";
import { offerOf, ownerOf } from "./ownership.ts";
import { projectAt, rootsFor } from "./projects.ts";
import { resolveFile } from "./resolve.ts";
import type { Planner, Runner } from "./runner.ts";
import { parseRequest, syntax } from "./syntax.ts";

const SOURCE = /(?<!\.d)\.[cm]?[jt]sx?$/;
const CONFIG_FILES =
  /^(package\.json|(vite|vitest|jest)([.-].*)?\.(config|workspace|projects)(\..*)?\.([cm]?[jt]s|json)|jest-.*\.json)$/;

export interface FamilyMember {
  runner: Runner;
  planner: Planner;
}

/** An adapter for each runner. They compete for a file: where nothing tells them apart, the earlier takes it. */
export function javascriptAdapters(members: FamilyMember[]): AdapterDefinition[] {
  const runners = members.map(({ runner }) => runner);
  return members.map(({ runner, planner }) => ({
    name: runner.name,
    syntax,
    create: (context) => create(context, runner, runners, planner),
  }));
}

function create(context: AdapterContext, runner: Runner, runners: Runner[], planner: Planner): Adapter {
  const { files } = context;
  /** Each test file seen so far, with its root if it is this runner's. */
  const seen = new Map<string, string | undefined>();

  async function claimSource(file: string): Promise<Claim> {
    const owner = await ownerOf(context, runners, file);
    const root = owner?.runner === runner ? owner.root : undefined;
    if (owner) seen.set(file, root);
    // Jest's default takes every file under __tests__, helpers included.
    if (owner && root)
      return { root, reason: owner.reason, onlyWithTests: !/\b(test|spec)\.\w+$/.test(file) };
    const offer = await offerOf(context, runner, file);
    if (typeof offer === "string") return { reason: offer };
    return {
      reason: owner?.root ? `it looks more like a test for ${owner.runner?.title}` : (owner?.reason ?? ""),
    };
  }

  return {
    configFiles: CONFIG_FILES,

    root: (dir) => rootsFor(context, runner, dir)[0],

    claim: (file) =>
      SOURCE.test(file)
        ? claimSource(file)
        : { reason: "not a JavaScript or TypeScript file", foreign: true },

    discover: (source) => context.parse(source, parseRequest(source.path)),

    async plan(request) {
      const { root } = request;
      const owners = [...seen].filter(([file]) => isWithin(file, root));
      const alone = owners.length > 0 && owners.every(([, owner]) => owner === root);
      return planner(context, request, await projectAt(context, runner, root), alone);
    },

    async related(file, root) {
      const { configFile, config } = await projectAt(context, runner, root);
      const setup = config.setupFiles.flatMap((entry) => resolveFile(files, entry) ?? []);
      const settings = [configFile, path.join(root, "package.json"), files.findUp(root, ["tsconfig.json"])];
      return [
        ...(await importedFiles(files, file)).map((module) => ({ path: module, how: "import" })),
        ...setup.map((module) => ({ path: module, how: "set-up file" })),
        ...[...new Set(settings)].flatMap((entry) => (entry ? { path: entry, how: "runner config" } : [])),
      ].filter((related) => related.path !== file && files.exists(related.path));
    },
  };
}
