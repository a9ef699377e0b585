import path from "node:path";
import { foldersUpFrom } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { expandGlobs, globCompiler } from "./globs.ts";
import { manifestAt, objectOf, stringsOf } from "./manifest.ts";

/** The folders of the packages in the npm, Yarn or pnpm workspace around a folder, by their names. */
export async function workspacePackages(files: ProjectFiles, dir: string): Promise<Map<string, string>> {
  const top = foldersUpFrom(dir).find((folder) => patternsAt(files, folder).length > 0);
  if (!top) return new Map();
  const compile = await globCompiler();
  return files.memo(`javascript\0workspace\0${top}`, () => {
    const folders = expandGlobs(files, top, patternsAt(files, top), compile);
    return new Map(
      folders.flatMap((folder) => stringsOf(manifestAt(files, folder).name).map((name) => [name, folder])),
    );
  });
}

function patternsAt(files: ProjectFiles, dir: string): string[] {
  const { workspaces } = manifestAt(files, dir);
  const pnpm = path.join(dir, "pnpm-workspace.yaml");
  const yaml = files.exists(pnpm) ? files.text(pnpm) : undefined;
  const list = /^packages:(.*(?:\r?\n(?:[\s#-].*)?)*)/m.exec(yaml ?? "")?.[1]?.replace(/#.*/g, "") ?? "";
  const listed = list.match(/[^\s"',[\]-][^\s"',[\]]*/g) ?? [];
  return [...stringsOf(workspaces), ...stringsOf(objectOf(workspaces).packages), ...listed];
}
