import path from "node:path";
import picomatch from "picomatch";
import type { ProjectFiles } from "../../base/project-files.ts";

/** The files and folders that an absolute path with wildcards in its segments stands for. */
export function matchingPaths(files: ProjectFiles, pattern: string): string[] {
  const [parent, name] = [path.dirname(pattern), path.basename(pattern)];
  if (parent === pattern || !/[*?[{]/.test(pattern)) return [pattern];
  const fits = picomatch(name);
  return matchingPaths(files, parent).flatMap((dir) =>
    [...files.list(dir)]
      .filter((entry) => entry === name || fits(entry))
      .map((entry) => path.join(dir, entry)),
  );
}
