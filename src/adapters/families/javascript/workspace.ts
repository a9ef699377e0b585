import path from "node:path";
import { foldersUpFrom } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { manifestAt, objectOf, stringsOf } from "./manifest.ts";

/** How far `**` in a workspace pattern is followed. */
const MAX_DEPTH = 4;

/** The folders of the packages in the npm, Yarn or pnpm workspace around a folder, by their names. */
export async function workspacePackages(files: ProjectFiles, dir: string): Promise<Map<string, string>> {
  const top = foldersUpFrom(dir).find((folder) => patternsAt(files, folder).length > 0);
  if (!top) return new Map();
  const { default: picomatch } = await import("picomatch");
  const expand = (folder: string, [segment, ...rest]: string[], depth: number): string[] => {
    if (segment === undefined) return [folder];
    if (!segment.includes("*")) return expand(path.join(folder, segment), rest, depth);
    const matches = picomatch(segment);
    const below = [...files.list(folder)].filter((name) => name !== "node_modules" && matches(name));
    if (segment !== "**") return below.flatMap((name) => expand(path.join(folder, name), rest, depth));
    const deeper = depth < MAX_DEPTH ? below : [];
    return [
      ...expand(folder, rest, depth),
      ...deeper.flatMap((name) => expand(path.join(folder, name), [segment, ...rest], depth + 1)),
    ];
  };
  return files.memo(`javascript\0workspace\0${top}`, () => {
    const folders = patternsAt(files, top).flatMap((pattern) => expand(top, pattern.split("/"), 0));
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
  return [...stringsOf(workspaces), ...stringsOf(objectOf(workspaces).packages), ...listed].filter(
    (pattern) => !pattern.startsWith("!"),
  );
}
