import path from "node:path";
import type { PathsMatcher } from "get-tsconfig";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { objectOf, readJson, stringsOf } from "./manifest.ts";

/** The paths that `paths` and `baseUrl` give an import in a folder. */
export async function tsconfigTargets(files: ProjectFiles, dir: string, name: string): Promise<string[]> {
  const config = files.findUp(dir, ["tsconfig.json", "jsconfig.json"]);
  if (!config) return [];
  // A config that only lists `references` leaves its options to those.
  const references = [objectOf(readJson(files, config)).references]
    .flat()
    .flatMap((reference) => stringsOf(objectOf(reference).path))
    .filter((reference) => reference.endsWith(".json"))
    .map((reference) => path.resolve(path.dirname(config), reference));
  const matchers = await Promise.all([config, ...references].map((file) => matcherOf(files, file)));
  return matchers.flatMap((matcher) => matcher?.(name) ?? []).map((target) => path.resolve(target));
}

function matcherOf(files: ProjectFiles, file: string): Promise<PathsMatcher | null> {
  return files.memo(`javascript\0tsconfig\0${file}`, async () => {
    const { createPathsMatcher, parseTsconfig } = await import("get-tsconfig");
    // The base may not be installed or generated yet. The config's own options still hold then.
    for (const read of [() => parseTsconfig(file), () => objectOf(readJson(files, file))]) {
      try {
        return createPathsMatcher({ path: file, config: read() });
      } catch {}
    }
    return null;
  });
}
