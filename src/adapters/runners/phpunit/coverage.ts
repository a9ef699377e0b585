import path from "node:path";
import { relativePosix } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { RunRequest } from "../../contract.ts";
import { runsEveryFile } from "../../shared/extent.ts";
import { composerAt } from "./composer.ts";
import { sourcesAt } from "./paths.ts";

const REPORT = /^--coverage-(clover|cobertura|crap4j|html|openclover|php|text|xml)(=|$)/;
const TEST_CODE = /(^|\/)[Tt]ests?\/|Test(Case)?\.php$/;
/** By itself pcov looks at only one of src, lib and app. The values come from variables, which need no quoting. */
const PCOV_INI = ["enabled=1", `directory=\${NEOTEST_PCOV_DIRECTORY}`, `exclude=\${NEOTEST_PCOV_EXCLUDE}`];

/** The variables that turn a driver on, and have the reporter measure with it. */
export async function coverageEnv(
  files: ProjectFiles,
  request: RunRequest,
  env: Record<string, string>,
): Promise<Record<string, string>> {
  const { machine, root, purpose } = request;
  const { PHP_INI_SCAN_DIR = "", XDEBUG_MODE = "" } = { ...(await machine.environment()), ...env };
  const top = path.dirname(files.findUp(root, ["composer.json"]) ?? path.join(root, "composer.json"));
  const ini = machine.writeFile("neotest-pcov.ini", PCOV_INI.map((setting) => `pcov.${setting}\n`).join(""));
  const modes = [...XDEBUG_MODE.split(","), "coverage", purpose === "debug" ? "debug" : ""];
  const asked = { whole: runsEveryFile(request), files: defaultSources(files, top) };
  return {
    // An empty entry stands for PHP's own folder.
    PHP_INI_SCAN_DIR: [PHP_INI_SCAN_DIR, path.dirname(ini)].join(machine.remote ? ":" : path.delimiter),
    NEOTEST_PCOV_DIRECTORY: top,
    NEOTEST_PCOV_EXCLUDE: /[\\/]vendor[\\/]/.test(top) ? "" : "~/vendor/~",
    XDEBUG_MODE: [...new Set(modes)].filter((mode) => mode && mode !== "off").join(),
    NEOTEST_PHPUNIT_COVERAGE: machine.writeFile("phpunit-coverage.json", JSON.stringify(asked)),
  };
}

/** PHPUnit's own coverage would take the driver away from the reporter, and write reports into the project. */
export function withoutReports(args: string[]): string[] {
  const takesValue = (arg = ""): boolean => REPORT.test(arg) && !/=|^--coverage-text/.test(arg);
  return ["--no-coverage", ...args.filter((arg, index) => !REPORT.test(arg) && !takesValue(args[index - 1]))];
}

/** For a config that names no sources: what Composer autoloads, else the usual folders, else all but tests. */
function defaultSources(files: ProjectFiles, top: string): string[] {
  const { "psr-4": psr4, "psr-0": psr0, classmap, files: included } = composerAt(files, top).autoload ?? {};
  const autoloaded = [psr4, psr0, classmap, included].flatMap((rules) => Object.values(rules ?? {}).flat());
  for (const names of [autoloaded, ["src", "lib", "app"], ["."]]) {
    const found = names
      .flatMap((name) => sourcesAt(path.resolve(top, String(name))))
      .filter((file) => !TEST_CODE.test(relativePosix(top, file)) && files.exists(file));
    if (found.length > 0) return [...new Set(found)];
  }
  return [];
}
