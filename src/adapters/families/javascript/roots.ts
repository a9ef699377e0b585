import path from "node:path";
import type { AdapterContext } from "../../contract.ts";
import { frameworkStarted, lookAlikeListed } from "./frameworks.ts";
import { invocationsAt } from "./invocations.ts";
import { dependsOn, manifestAt, parseJson } from "./manifest.ts";
import { foldersInRepository, namedConfig, projectsAt } from "./projects.ts";
import type { Runner, RunnerConfig } from "./runner.ts";
import { packageOf } from "./versions.ts";

export interface Roots {
  /** The roots from which a runner might run the files of a folder, likeliest first. */
  roots: string[];
  /** Set if the search ended at a package that tests with something else. */
  foreign?: string;
}

export function rootsFor(context: AdapterContext, runner: Runner, dir: string): Promise<Roots> {
  const { files } = context;
  return files.memo(`${runner.name}\0roots\0${dir}`, async () => {
    const started: string[] = [];
    const declared: string[] = [];
    for (const folder of foldersInRepository(context, dir)) {
      const use = useAt(context, runner, folder);
      if (use === undefined) continue;
      const workspace = await workspaceOf(context, runner, folder, ({ members }, one) =>
        members?.includes(one),
      );
      if (workspace) return { roots: [...started, workspace] };
      if (typeof use === "object") return { roots: [...started, ...declared], foreign: use.foreign };
      if (use === "configured") return { roots: [...started, folder, ...declared] };
      (use === "started" ? started : declared).push(folder);
    }
    return { roots: [...started, ...declared] };
  });
}

/**
 * The root under which another root's files are listed. Only a run can tell whether a root is in a computed list of
 * `projects`, so it is assumed to be a member, and runs by itself if the runner says otherwise.
 */
export function suiteRootOf(context: AdapterContext, runner: Runner, root: string): Promise<string> {
  return context.files.memo(
    `${runner.name}\0suite\0${root}`,
    async () => (await workspaceOf(context, runner, root, (config) => config.hasUnknownMembers)) ?? root,
  );
}

type Use = "configured" | "started" | "declared" | { foreign: string } | undefined;

function useAt(context: AdapterContext, runner: Runner, dir: string): Use {
  const { files } = context;
  return files.memo(`${runner.name}\0use\0${dir}`, () => {
    const invocations = invocationsAt(files, dir, runner.commandLine);
    const main = invocations.find(({ script }) => script === "test");
    if (runner.configIn(context, dir) ?? namedConfig(context, runner, dir, main)) return "configured";
    if (invocations.length > 0) return "started";
    const name = packageOf(runner);
    if (!name) return undefined;
    const file = path.join(dir, "package.json");
    // The runner's own complaint about a broken manifest is of more use than a file that no adapter claims.
    if (parseJson(files, file).problem && files.text(file)?.includes(name)) return "started";
    const manifest = manifestAt(files, dir);
    const listed = dependsOn(manifest, name);
    const other = frameworkStarted(manifest) ?? (listed ? undefined : lookAlikeListed(manifest));
    if (runner.commandLine.starters.some(([program]) => program === other)) return "started";
    if (other) return { foreign: `${file} tests with ${other}` };
    return listed ? "declared" : undefined;
  });
}

/** The outermost folder whose config has this one among its `projects`, itself or through a member. */
async function workspaceOf(
  context: AdapterContext,
  runner: Runner,
  member: string,
  has: (config: RunnerConfig, member: string) => boolean | undefined,
): Promise<string | undefined> {
  for (const folder of foldersInRepository(context, member).slice(1)) {
    if (useAt(context, runner, folder) !== "configured") continue;
    const projects = await projectsAt(context, runner, folder);
    if (projects.some(({ config }) => has(config, member))) {
      return (await workspaceOf(context, runner, folder, has)) ?? folder;
    }
  }
  return undefined;
}
