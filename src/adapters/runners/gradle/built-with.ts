import path from "node:path";
import { isWithin, realPath } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { GRADLE_SETTINGS } from "../../families/jvm/sources.ts";

/**
 * The folders outside the root that its settings name, such as included builds and moved projects, and so on for
 * their settings. A script has many ways to name one, so every string that leads to a folder counts.
 */
export function builtWith(files: ProjectFiles, root: string): string[] {
  const builds = new Set([root]);
  for (const dir of builds) {
    const text = GRADLE_SETTINGS.map((name) => files.text(path.join(dir, name)) ?? "").join("\n");
    const strings = (part: string): string[] =>
      [...part.matchAll(/(["'])(.+?)\1/g)].map(([, , one]) => one as string);
    const flat = (text.match(/\bincludeFlat\b.*/g) ?? []).flatMap(strings).map((name) => `../${name}`);
    for (const given of [...strings(text), ...flat]) {
      const relative = given.replace(/^\$\{?(rootDir|settingsDir|rootProject\.projectDir)\}?\//, "");
      const folder = realPath(path.resolve(dir, relative));
      const isBuild = GRADLE_SETTINGS.some((name) => files.list(folder).has(name));
      // A string such as "/" or ".." is seldom meant as a project.
      const holdsRoot = isWithin(root, folder);
      if (isBuild || (relative.startsWith("..") && !holdsRoot && files.list(folder).size > 0))
        builds.add(folder);
    }
  }
  return [...builds].filter((dir) => !isWithin(dir, root));
}
