import path from "node:path";
import { foldersUpFrom, isWithin, realPath } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { expandGlobs } from "../../shared/globs.ts";
import { manifestAt, objectOf, stringsOf } from "./manifest.ts";

const LINK = /^((file|link|portal):|(?=\.\.?\/))/;

/** The folders of the packages in the npm, Yarn or pnpm workspace around a folder, by their names. */
export function workspacePackages(files: ProjectFiles, dir: string): Map<string, string> {
  const top = workspaceAround(files, dir);
  if (!top) return new Map();
  return files.memo(`javascript\0workspace\0${top}`, () => {
    const folders = expandGlobs(files, top, patternsAt(files, top));
    return new Map(
      folders.flatMap((folder) => stringsOf(manifestAt(files, folder).name).map((name) => [name, folder])),
    );
  });
}

/** The folders outside a root whose code its tests can import: its workspace, and packages that are linked by path. */
export function linkedFolders(files: ProjectFiles, root: string): string[] {
  const members = workspacePackages(files, root).values();
  const folders = new Set([root, workspaceAround(files, root) ?? root, ...members]);
  for (const folder of folders) {
    const { dependencies, devDependencies, optionalDependencies } = manifestAt(files, folder);
    for (const list of [dependencies, devDependencies, optionalDependencies])
      for (const range of Object.values(objectOf(list)).flatMap(stringsOf)) {
        const target = LINK.test(range) && path.resolve(folder, range.replace(LINK, ""));
        if (target && files.exists(path.join(target, "package.json"))) folders.add(realPath(target));
      }
  }
  const all = [...folders];
  return all.filter((one) => one !== root && !all.some((other) => other !== one && isWithin(one, other)));
}

function workspaceAround(files: ProjectFiles, dir: string): string | undefined {
  return foldersUpFrom(dir).find((folder) => patternsAt(files, folder).length > 0);
}

function patternsAt(files: ProjectFiles, dir: string): string[] {
  const { workspaces } = manifestAt(files, dir);
  const pnpm = path.join(dir, "pnpm-workspace.yaml");
  const yaml = files.exists(pnpm) ? files.text(pnpm) : undefined;
  const list = /^packages:(.*(?:\r?\n(?:[\s#-].*)?)*)/m.exec(yaml ?? "")?.[1]?.replace(/#.*/g, "") ?? "";
  const listed = list.match(/[^\s"',[\]-][^\s"',[\]]*/g) ?? [];
  return [...stringsOf(workspaces), ...stringsOf(objectOf(workspaces).packages), ...listed];
}
