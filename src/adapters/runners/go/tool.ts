import path from "node:path";
import { relativePosix } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { AdapterContext, Command, RunRequest } from "../../contract.ts";
import { runOptions } from "../../shared/options.ts";
import { withoutOurs } from "./flags.ts";
import { GoModule } from "./module.ts";

/** The `go` command as the options and the module set it up. */
export interface GoTool {
  module: GoModule;
  files: ProjectFiles;
  args: string[];
  cwd: string;
  env: Record<string, string>;
  notes: string[];
  command(words: string[]): Command;
  /** How the command line names the package in a folder. */
  argumentFor(dir: string): string;
}

export async function goTool(context: AdapterContext, request: RunRequest): Promise<GoTool> {
  const { root, machine } = request;
  const { command = ["go"], args, env, cwd = root } = await runOptions(context, request);
  const subcommand = command.findLastIndex(
    (word, index) =>
      index > 0 &&
      word === "test" &&
      (index === command.length - 1 || /(^|[\\/])go[\d.]*(\.exe)?$/.test(command[index - 1] ?? "")),
  );
  const program = subcommand < 0 ? command : command.slice(0, subcommand);
  const module = new GoModule(context.files, root);
  const notes = [`Module: ${module.importPath(root) || "std"} (${path.join(root, "go.mod")})`];
  const workspace = module.workspace();
  // Go refuses to work in a module that the go.work above it does not list.
  if (
    workspace &&
    !workspace.members.includes(root) &&
    !(env.GOWORK ?? (await machine.environment()).GOWORK)
  ) {
    env.GOWORK = "off";
    notes.push(`GOWORK is off, since ${workspace.file} does not use this module`);
  }
  return {
    module,
    files: context.files,
    args: withoutOurs([...(subcommand < 0 ? [] : command.slice(subcommand + 1)), ...args]),
    cwd,
    env,
    notes,
    command: (words) => ({ command: [...program, ...words], cwd, env }),
    argumentFor: (dir) => `./${relativePosix(cwd, dir)}`.replace(/\/$/, ""),
  };
}
