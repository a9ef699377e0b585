import path from "node:path";
import { foldersUpFrom } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { type AdapterContext, type RunRequest, UserError } from "../../contract.ts";
import { runOptions } from "../../shared/options.ts";
import { composerAt } from "./composer.ts";
import type { PhpunitConfig } from "./config.ts";

/** How PHPUnit is started, whatever it is to run. */
export interface PhpunitLaunch {
  runner: string[];
  args: string[];
  /** What the project's script runs in place of all suites. */
  selection: string[];
  cwd: string;
  env: Record<string, string>;
  notes: string[];
}

/** As the project's Composer script does, unless the user gives a command of their own. */
export async function launchOf(
  context: AdapterContext,
  request: RunRequest,
  config: PhpunitConfig,
): Promise<PhpunitLaunch> {
  const options = await runOptions(context, request);
  const script = options.command ? undefined : config.script;
  const cwd = options.cwd ?? script?.dir ?? request.root;
  const php = script?.phpOptions.length ? ["php", ...script.phpOptions] : [];
  const runner = options.command ?? [...php, await findRunner(context.files, request)];
  const choosesConfig = options.args.some((arg) => /^(-c|--configuration|--no-configuration)/.test(arg));
  const elsewhere = cwd !== request.root || config.script?.config !== undefined;
  const configArgs = config.file && elsewhere && !choosesConfig ? ["--configuration", config.file] : [];
  return {
    runner,
    args: [...configArgs, ...(script?.flags ?? []), ...options.args],
    selection:
      cwd === script?.dir && !options.args.some((arg) => arg.startsWith("--testsuite"))
        ? script.selection
        : [],
    cwd,
    env: { ...script?.env, ...options.env },
    notes: [
      `Runner: ${runner.join(" ")}`,
      `Config: ${config.file ?? "none"}`,
      ...(script ? [`Script: "${script.name}" in ${path.join(script.dir, "composer.json")}`] : []),
    ],
  };
}

async function findRunner(files: ProjectFiles, { root, machine }: RunRequest): Promise<string> {
  const packages = foldersUpFrom(root).filter((dir) => dir === root || files.list(dir).has("composer.json"));
  const installed = packages.flatMap((dir) => {
    const { "bin-dir": bin, "vendor-dir": vendor = "vendor" } = composerAt(files, dir).config ?? {};
    const binDir = path.resolve(dir, String(bin ?? `${vendor}/bin`));
    return [path.join(binDir, "phpunit"), path.join(binDir, "simple-phpunit")];
  });
  const kept = ["tools/phpunit", "tools/phpunit.phar", "phpunit.phar"].map((name) => path.join(root, name));
  const found = await machine.which([...installed, ...kept, "phpunit"]);
  if (found) return found;
  throw new UserError(
    `PHPUnit is neither in ${path.dirname(installed[0] ?? root)} nor on PATH. Run \`composer install\`, or set builtin.phpunit.command.`,
  );
}
