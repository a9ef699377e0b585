import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { AdapterContext, Claim } from "../../contract.ts";
import { CONFIG_NAMES, configAt, suiteOf } from "./config.ts";

/** The parts of composer.json that matter here. */
export interface ComposerFile {
  config?: { "bin-dir"?: unknown; "vendor-dir"?: unknown };
  autoload?: Autoload;
  "autoload-dev"?: Autoload;
}
type Autoload = { "psr-4"?: Record<string, string | string[]> };

export function composerAt(files: ProjectFiles, dir: string): ComposerFile {
  return files.memo(`phpunit\0composer\0${dir}`, () => {
    try {
      return JSON.parse(files.text(path.join(dir, "composer.json")) ?? "{}") ?? {};
    } catch {
      return {};
    }
  });
}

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
  const named = file.endsWith("Test.php");
  if (config.suites.length === 0) {
    return named
      ? { root, reason: "its name ends in Test.php", onlyWithTests: true }
      : { reason: "its name does not end in Test.php" };
  }
  const outside = `no suite of ${configName} takes it`;
  if (!named) return { reason: outside };
  return {
    root,
    reason: `its name ends in Test.php, though ${outside}`,
    onlyWithTests: true,
    onlyOnRequest: true,
  };
}
