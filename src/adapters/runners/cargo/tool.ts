import { homedir } from "node:os";
import path from "node:path";
import { foldersUpFrom } from "../../../base/paths.ts";
import { readText } from "../../../base/project-files.ts";
import { type AdapterContext, type Command, type RunRequest, UserError } from "../../contract.ts";
import { runOptions } from "../../shared/options.ts";

/** Cargo as the options and the project set it up. */
export interface CargoTool {
  /** The user's arguments from before `--`, and from after it. */
  cargoArgs: string[];
  testArgs: string[];
  /** Those of `cargoArgs` that `cargo test` takes, for what nextest cannot do. */
  buildArgs: string[];
  nextest: boolean;
  /** Options that have libtest report durations. */
  timing: string[];
  notes: string[];
  command(words: string[], env?: Record<string, string>): Command;
}

export async function cargoTool(context: AdapterContext, request: RunRequest): Promise<CargoTool> {
  const { root, extraArgs } = request;
  const { command = ["cargo"], args, env, cwd = root } = await runOptions(context, request);
  const subcommand = command.findIndex((word, index) => index > 0 && (word === "test" || word === "nextest"));
  const program = subcommand < 0 ? command : command.slice(0, subcommand);
  const given = subcommand < 0 ? [] : command.slice(subcommand + (command[subcommand + 1] === "run" ? 2 : 1));
  const parts = [given, args.slice(0, args.length - extraArgs.length), extraArgs].map(splitAtDashes);
  const { nextest, why } = await chooseRunner(context, request, command[subcommand]);
  // A quiet run names neither its binaries nor its tests.
  const cargoArgs = parts.flatMap(([before]) => before).filter((arg) => arg !== "-q" && arg !== "--quiet");
  return {
    cargoArgs,
    buildArgs: nextest ? cargoArgs.filter(isBuildArgument) : cargoArgs,
    testArgs: parts.flatMap(([, after]) => after),
    nextest,
    timing: await timingOptions(request, cwd),
    notes: [`Runner: ${nextest ? "cargo nextest" : "cargo test"} (${why})`],
    command: (words, more) => ({
      command: [...program, ...words],
      cwd,
      env: { CARGO_TERM_PROGRESS_WHEN: "never", CARGO_TERM_QUIET: "false", ...more, ...env },
    }),
  };
}

function isBuildArgument(arg: string, index: number, args: string[]): boolean {
  const takesValue = /^(-F|--(features|target|target-dir|config))(=|$)/;
  const isSwitch = /^(-r|--(release|all-features|no-default-features|locked|offline|frozen))$/;
  const previous = args[index - 1] ?? "";
  return isSwitch.test(arg) || takesValue.test(arg) || (takesValue.test(previous) && !previous.includes("="));
}

function splitAtDashes(args: readonly string[]): [string[], string[]] {
  const index = args.indexOf("--");
  return index < 0 ? [[...args], []] : [args.slice(0, index), args.slice(index + 1)];
}

async function chooseRunner(
  context: AdapterContext,
  { root, machine }: RunRequest,
  named: string | undefined,
): Promise<{ nextest: boolean; why: string }> {
  if (named) return { nextest: named === "nextest", why: "the command option" };
  const option = await context.option(root, "nextest", root);
  if (option === false) return { nextest: false, why: "the nextest option" };
  if (option !== true && readText(path.join(root, ".config", "nextest.toml")) === undefined)
    return { nextest: false, why: "there is no .config/nextest.toml" };
  const { HOME = "", CARGO_HOME = `${HOME}/.cargo` } = await machine.environment();
  if (await machine.which(["cargo-nextest", `${CARGO_HOME}/bin/cargo-nextest`]))
    return { nextest: true, why: option ? "the nextest option" : "the project has a .config/nextest.toml" };
  if (option)
    throw new UserError("cargo-nextest is not installed. Install it, or unset builtin.cargo.nextest.");
  return { nextest: false, why: "the project configures nextest, but it is not installed" };
}

/** Nothing where there is no shell, or where ours would clash with a runner of the user's. */
async function timingOptions({ machine }: RunRequest, cwd: string): Promise<string[]> {
  if ((process.platform === "win32" && !machine.remote) || !(await machine.which(["sh"]))) return [];
  const { CARGO_HOME = path.join(homedir(), ".cargo") } = await machine.environment();
  const hasRunner = [...foldersUpFrom(cwd).map((dir) => path.join(dir, ".cargo")), CARGO_HOME]
    .flatMap((dir) => [path.join(dir, "config.toml"), path.join(dir, "config")])
    .some((file) => /^[^#\n]*\brunner\s*=/m.test(readText(file) ?? ""));
  const script = JSON.stringify(path.join(machine.reporter("cargo"), "timed.sh"));
  return hasRunner ? [] : ["--config", `target.'cfg(all())'.runner=["sh",${script}]`];
}
