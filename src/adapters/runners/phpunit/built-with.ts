import path from "node:path";
import { isWithin, realPath } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { expandGlobs } from "../../shared/globs.ts";
import { composerAt } from "./composer.ts";

/** The folders outside the root that Composer loads from: its own, its path repositories and its autoload paths. */
export function builtWith(files: ProjectFiles, root: string): string[] {
  const manifest = files.findUp(root, ["composer.json"]);
  if (!manifest) return [];
  const dir = path.dirname(manifest);
  const composer = composerAt(files, dir);
  const repositories = Object.values(composer.repositories ?? {}).map(
    (one) => one?.type === "path" && one.url,
  );
  const loaded = [composer.autoload, composer["autoload-dev"]]
    .flatMap((rules) => [rules?.["psr-4"], rules?.["psr-0"], rules?.classmap, rules?.files])
    .flatMap((paths) => Object.values(paths ?? {}).flat());
  const folders = [...repositories, ...loaded]
    .flatMap((given) => (typeof given === "string" ? expandGlobs(files, dir, [given]) : []))
    .map((found) =>
      realPath(files.list(found).size > 0 || !path.extname(found) ? found : path.dirname(found)),
    );
  return [...new Set([dir, ...folders])].filter((folder) => !isWithin(folder, root));
}
