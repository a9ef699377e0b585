import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { AdapterContext, Claim } from "../../contract.ts";
import { CONFIG_NAMES, configAt, suiteOf } from "./config.ts";
import { DEFAULT_NAME } from "./paths.ts";

/** A config outranks a nearer composer.json, since a monorepo's packages often share one. */
export function markedRoot(files: ProjectFiles, dir: string): string | undefined {
  const marker = files.findUp(dir, CONFIG_NAMES) ?? files.findUp(dir, ["composer.json"]);
  return marker && path.dirname(marker);
}

export async function claimPhpFile({ files, cwd }: AdapterContext, file: string): Promise<Claim> {
  const dir = path.dirname(file);
  const root = markedRoot(files, dir) ?? (isWithin(dir, cwd) ? cwd : dir);
  const config = await configAt(files, root);
  const configName = path.basename(config.file ?? "");
  const suite = suiteOf(config, file);
  // Abstract classes, and Pest's and Codeception's files, have the same names.
  if (suite)
    return { root, reason: `the suite "${suite.name}" of ${configName} takes it`, onlyWithTests: true };
  const named = DEFAULT_NAME.test(file);
  const reason =
    config.suites.length > 0
      ? `no suite of ${configName} takes it`
      : `its name ${named ? "ends" : "does not end"} in Test.php or .phpt`;
  return { root, reason, onlyWithTests: true, onlyOnRequest: !named || config.suites.length > 0 };
}
