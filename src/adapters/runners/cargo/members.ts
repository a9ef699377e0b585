import path from "node:path";
import { realPath } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { Command, Machine } from "../../contract.ts";
import { parseObject } from "./build.ts";
import { type CargoPackage, packageAt } from "./manifest.ts";

/** The workspace's packages, as Cargo finds them. None if it cannot: the run itself then shows why. */
export async function membersOf(
  machine: Machine,
  cargo: (words: string[]) => Command,
  files: ProjectFiles,
): Promise<CargoPackage[]> {
  const { stdout } = await machine.exec(cargo(["metadata", "--no-deps", "--format-version=1"]));
  const { packages = [] } = parseObject<{ packages: { manifest_path: string }[] }>(stdout) ?? {};
  return packages.flatMap((member) => packageAt(files, realPath(path.dirname(member.manifest_path))) ?? []);
}

/** Cargo refuses a feature that belongs only to members which are not being tested. */
export function featuresFor(given: string[], owners: CargoPackage[], members: CargoPackage[]): string[] {
  return given.filter((feature) => {
    const hasIt = ({ name, features }: CargoPackage): boolean =>
      features.has(feature) || feature.startsWith(`${name}/`);
    return (
      owners.some(hasIt) ||
      !members.some(hasIt) ||
      owners.some(({ dependencies }) => dependencies.some((name) => feature.startsWith(`${name}/`)))
    );
  });
}
