import path from "node:path";
import { realPath } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { Command, Machine } from "../../contract.ts";
import { parseObject } from "./json.ts";
import { type CargoPackage, packageAt } from "./manifest.ts";

interface Metadata {
  packages: { manifest_path: string; dependencies: { name: string; path?: string; features: string[] }[] }[];
}

export interface WorkspaceMember {
  owner: CargoPackage;
  /** Its features that other members turn on, and that so are on when the whole workspace is tested. */
  shared: string[];
}

/** The workspace's packages, as Cargo finds them. None if it cannot: the run itself then shows why. */
export async function membersOf(
  machine: Machine,
  cargo: (words: string[]) => Command,
  files: ProjectFiles,
): Promise<WorkspaceMember[]> {
  const { stdout } = await machine.exec(cargo(["metadata", "--no-deps", "--format-version=1"]));
  const { packages = [] } = parseObject<Metadata>(stdout) ?? {};
  const local = packages.flatMap(({ dependencies }) => dependencies).filter((dependency) => dependency.path);
  return packages
    .flatMap((member) => packageAt(files, realPath(path.dirname(member.manifest_path))) ?? [])
    .map((owner) => ({
      owner,
      shared: local.flatMap(({ name, features }) => (name === owner.name ? features : [])),
    }));
}

/** Cargo refuses a feature that belongs only to members which are not being tested. */
export function featuresFor(given: string[], owners: CargoPackage[], members: WorkspaceMember[]): string[] {
  return given.filter((feature) => {
    const hasIt = ({ name, features }: CargoPackage): boolean =>
      features.has(feature) || feature.startsWith(`${name}/`);
    return (
      owners.some(hasIt) ||
      !members.some(({ owner }) => hasIt(owner)) ||
      owners.some(({ dependencies }) => dependencies.some((name) => feature.startsWith(`${name}/`)))
    );
  });
}
