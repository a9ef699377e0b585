import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import path from "node:path";
import { foldersUpFrom, realPath } from "../../../base/paths.ts";
import { ProjectFiles } from "../../../base/project-files.ts";
import type { Mount } from "./docker.ts";

/** How Docker Desktop's virtual machine and Windows programs spell a path of macOS, Linux or WSL. */
const SPELLINGS: [RegExp, (...parts: string[]) => string][] = [
  [/^\/host_mnt(\/.*)/s, (rest) => rest],
  [/^\/(?:host_mnt|run\/desktop\/mnt\/host)(\/[a-z](?:\/.*)?)$/s, (rest) => `/mnt${rest}`],
  [/^([a-z]):[\\/](.*)/is, (drive, rest) => `/mnt/${drive.toLowerCase()}/${rest.replaceAll("\\", "/")}`],
  [/^\\\\wsl(?:\$|\.localhost)\\[^\\]+(.*)/is, (rest) => rest.replaceAll("\\", "/")],
];
/** Under WSL, a mount's source may be only the SHA-256 of the path as it was written. */
const HASHED = /\/docker-desktop-bind-mounts\/[^/]+\/([\da-f]{64})$/;
const DESKTOP_TARGET = /^(desktop\.docker\.io\/(?:binds|mounts)\/\d+)\/Target$/;

/** The real local path for a path that the engine reports, if that file exists. */
export function hostPath(reported: string): string | undefined {
  const respelled = SPELLINGS.flatMap(([pattern, respell]) => {
    const parts = pattern.exec(reported)?.slice(1);
    return parts ? respell(...parts) : [];
  });
  const found = [reported, ...respelled].find((file) => path.isAbsolute(file) && existsSync(file));
  return found && realPath(found);
}

/** The local path behind a bind mount. Docker Desktop keeps the path that the user wrote in the labels. */
export function sourceOf(mount: Mount, labels: Record<string, string>, root: string): string | undefined {
  const written = Object.entries(labels).flatMap(([name, target]) => {
    const entry = target === mount.Destination && DESKTOP_TARGET.exec(name)?.[1];
    return (entry && labels[`${entry}/Source`]) || [];
  });
  const hash = HASHED.exec(mount.Source)?.[1];
  const spellings = hash ? [...written, ...withHash(hash, root)] : [mount.Source, ...written];
  return spellings.map(hostPath).find(Boolean);
}

function withHash(hash: string, root: string): string[] {
  const entries = [...new ProjectFiles().list(root)].map((name) => path.join(root, name));
  return [...foldersUpFrom(root), ...entries]
    .flatMap((file) => [file, `${file}/`])
    .filter((file) => createHash("sha256").update(file).digest("hex") === hash);
}
