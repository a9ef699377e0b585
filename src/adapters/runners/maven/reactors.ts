import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { type RunRequest, UserError } from "../../contract.ts";
import { groupByOwner, type TargetGroup } from "../../families/jvm/selection.ts";
import type { Model } from "./model.ts";
import { testRoots } from "./module.ts";
import { elementsAt, folderOf, type Poms, textAt } from "./pom.ts";

/** Where Maven is started, and with which profiles beside the active ones. */
export interface ReactorStart {
  top: string;
  profiles: string[];
}

export interface Reactor extends ReactorStart {
  model: Model;
  groups: TargetGroup<string>[];
}

export function moduleOf(files: ProjectFiles, dir: string): string | undefined {
  const pom = files.findUp(dir, ["pom.xml"]);
  return pom && path.dirname(pom);
}

/** The builds that hold the targets: the root's, and one for each module that only an idle profile lists. */
export async function reactorsFor(
  files: ProjectFiles,
  { root, targets }: RunRequest,
  poms: Poms,
  modelAt: (start: ReactorStart) => Promise<Model>,
): Promise<Reactor[]> {
  const main = { top: root, profiles: [] };
  const model = await modelAt(main);
  const groups = groupByOwner(targets, (file) => moduleOf(files, path.dirname(file.path)) ?? root);
  // A folder also stands for the tests that are not listed, in modules where none is.
  for (const folder of targets.filter(({ type }) => type === "dir")) {
    const unlisted = model.modules.filter(
      (module) =>
        !groups.some(({ owner }) => owner === module) &&
        testRoots(files, model.poms, module).some(
          (dir) => isWithin(dir, folder.path) || isWithin(folder.path, dir),
        ),
    );
    groups.push(...unlisted.map((owner) => ({ owner, targets: [] })));
  }
  const active = groups.filter(({ owner }) => model.modules.includes(owner));
  // A run of a folder above a module that only an inactive profile lists leaves that module out, as Maven does.
  const idle = groups.filter(
    (group) =>
      !active.includes(group) &&
      (active.length === 0 || targets.some((target) => isWithin(target.path, group.owner))),
  );
  const reactors: Reactor[] = [];
  if (groups.length === 0 && !targets.some((target) => target.path === root)) {
    throw new UserError(`No module of this build has test sources in ${targets[0]?.name}.`);
  }
  if (active.length > 0 || idle.length === 0) reactors.push({ ...main, model, groups: active });
  for (const group of idle) {
    // Built alone, the module would look for its siblings in a repository.
    const needsSiblings = poms.dependencies(group.owner, root).length > 0;
    const profiles = needsSiblings ? profilesListing(poms, group.owner, root) : [];
    const start = { top: profiles.length > 0 ? root : group.owner, profiles };
    reactors.push({ ...start, model: await modelAt(start), groups: [group] });
  }
  return reactors;
}

/** In each pom on the way to the module, the first profile that leads there. */
function profilesListing(poms: Poms, module: string, root: string): string[] {
  return poms.modulesBelow(root).flatMap((dir) => {
    const leading = elementsAt(poms.of(dir), "profiles/profile").find((profile) =>
      elementsAt(profile, "modules/module").some(({ text }) =>
        poms.modulesBelow(folderOf(dir, text.trim())).includes(module),
      ),
    );
    return textAt(leading, "id") ?? [];
  });
}
