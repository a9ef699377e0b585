import path from "node:path";
import { foldersUpFrom, isWithin, realPath } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { listedMembers, listOf, manifestIn, tableOf, tomlAt, workspaceOf } from "./manifest.ts";

/** The members, path dependencies and patches that lie outside the root, and their workspaces. */
export function builtWith(files: ProjectFiles, root: string): string[] {
  const patched = foldersUpFrom(root).flatMap((dir) =>
    ["config.toml", "config"].flatMap((name) => {
      const { patch, paths } = tomlAt(files, path.join(dir, ".cargo", name));
      return [...pathsIn(patch), ...listOf(paths).map(String)].map((given) => path.resolve(dir, given));
    }),
  );
  const found = new Set([root, ...patched.map(realPath)]);
  for (const dir of found) {
    const members = listedMembers(files, dir).map((member) => member.dir);
    const named = pathsIn(manifestIn(files, dir)).map((given) => path.resolve(dir, given));
    for (const other of [...members, ...named, workspaceOf(files, dir)])
      if (files.list(other).has("Cargo.toml")) found.add(realPath(other));
  }
  const outside = [...found].filter((dir) => !isWithin(dir, root));
  return outside.filter((dir) => !outside.some((other) => other !== dir && isWithin(dir, other)));
}

/** Every `path` in a table, at any depth, since dependencies have a table for each kind and platform. */
function pathsIn(table: unknown): string[] {
  return Object.entries(tableOf(table)).flatMap(([key, value]) =>
    key === "path" && typeof value === "string" ? value : pathsIn(value),
  );
}
