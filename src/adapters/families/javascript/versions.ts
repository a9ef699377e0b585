import path from "node:path";
import { foldersUpFrom } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { JsonObject } from "../../../tree/types.ts";
import type { Machine } from "../../contract.ts";
import { manifestAt, objectOf, stringsOf } from "./manifest.ts";
import type { Runner } from "./runner.ts";

export function packageOf(runner: Runner): string | false {
  return runner.package ?? runner.name;
}

function installedManifest(files: ProjectFiles, dir: string, runner: Runner): JsonObject {
  const name = packageOf(runner);
  if (!name) return {};
  const manifests = foldersUpFrom(dir).map((folder) =>
    manifestAt(files, path.join(folder, "node_modules", name)),
  );
  return manifests.find(({ version }) => version) ?? {};
}

/** The installed version; where the packages are elsewhere, the one that is asked for; else the newest known. */
export function majorAt(files: ProjectFiles, dir: string, runner: Runner): number {
  const asked = foldersUpFrom(dir).flatMap((folder) => {
    const { devDependencies, dependencies } = manifestAt(files, folder);
    return [devDependencies, dependencies].flatMap((list) =>
      stringsOf(objectOf(list)[packageOf(runner) || ""]),
    );
  });
  const versions = [...stringsOf(installedManifest(files, dir, runner).version), ...asked];
  const [major] = versions.flatMap((version) => /^[~^]?(\d+)/.exec(version)?.[1] ?? []);
  return major === undefined ? runner.majors[1] : Number(major);
}

/** The runner's title, with the installed version if that is known. */
export function titleAt(files: ProjectFiles, dir: string, runner: Runner): string {
  return [runner.title, ...stringsOf(installedManifest(files, dir, runner).version)].join(" ");
}

/** Says so if the runner's output misses a package that it leaves to the project to install, as Vitest 5 does Vite. */
export function missingPeer(
  files: ProjectFiles,
  dir: string,
  runner: Runner,
  output: string,
): string | undefined {
  const [, name = ""] = /Cannot find (?:package|module|dependency) '([^']+)'/.exec(output) ?? [];
  return name in objectOf(installedManifest(files, dir, runner).peerDependencies)
    ? `${titleAt(files, dir, runner)} needs the package ${name}, which is not installed. Add it to devDependencies.`
    : undefined;
}

/** Says so if the machine's Node is older than the runner asks for. */
export async function nodeTooOld(
  files: ProjectFiles,
  machine: Machine,
  dir: string,
  runner: Runner,
): Promise<string | undefined> {
  const [range = ""] = stringsOf(objectOf(installedManifest(files, dir, runner).engines).node);
  const least = Number(/\d+/.exec(range)?.[0]);
  const answer = least
    ? await machine.exec({ command: ["node", "--version"], cwd: dir }).catch(() => {})
    : undefined;
  const version = answer?.stdout.trim().slice(1) ?? "";
  return Number.parseInt(version, 10) < least
    ? `${titleAt(files, dir, runner)} needs Node ${range}, and the one on PATH is ${version}. Put a newer one first.`
    : undefined;
}
