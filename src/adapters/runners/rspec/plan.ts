import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import { type AdapterContext, type RunRequest, type RunSpec, UserError } from "../../contract.ts";
import { runOptions } from "../../shared/options.ts";
import { pathArgument, pathsCovering } from "../../shared/run-paths.ts";
import { underRdbg } from "./debug.ts";
import { GEMFILES } from "./project.ts";
import { RspecReader } from "./reader.ts";
import { selectionText } from "./selection.ts";

/** `roots` are all the projects known to have specs. */
export async function planRun(
  context: AdapterContext,
  request: RunRequest,
  roots: string[],
): Promise<RunSpec> {
  const { root, machine, targets } = request;
  const options = await runOptions(context, request);
  const cwd = options.cwd ?? root;
  const gemfile = options.command ? undefined : context.files.findUp(root, GEMFILES);
  const runner = options.command ?? (await findRunner(request, gemfile));
  const rule = options.command ? "builtin.rspec.command" : (gemfile ?? "there is no Gemfile");

  const nested = roots.filter((other) => other !== root && isWithin(other, root));
  // A search of the root would enter vendored gems, and RSpec reads a folder's name as a glob.
  const paths = pathsCovering(
    targets,
    nested,
    (folder) => folder.path !== root && !/[*?[\]{}\\]/.test(pathArgument(cwd, folder.path)),
  );
  const reporter = path.join(machine.reporter("rspec"), "neotest_rspec.rb");
  const files = paths.map((target) => pathArgument(cwd, target));
  const command = [...runner, "--require", reporter, ...options.args, ...files];
  const bundlerFindsIt = !gemfile || context.files.findUp(cwd, GEMFILES) === gemfile;
  const { onEvent, onExit } = new RspecReader(request);
  const env = {
    ...(bundlerFindsIt ? {} : { BUNDLE_GEMFILE: gemfile }),
    ...options.env,
    NEOTEST_RSPEC_SELECTION: machine.writeFile("rspec-selection.txt", selectionText(targets, paths)),
  };
  return {
    command,
    cwd,
    env,
    notes: [`Runner: ${runner.join(" ")} (${rule})`],
    onEvent,
    onExit,
    ...(request.purpose === "debug" ? await underRdbg(machine, { command, env }) : {}),
  };
}

async function findRunner({ machine }: RunRequest, gemfile: string | undefined): Promise<string[]> {
  if (await machine.which([gemfile ? "bundle" : "rspec"]))
    return gemfile ? ["bundle", "exec", "rspec"] : ["rspec"];
  throw new UserError(
    gemfile
      ? `${gemfile} needs Bundler, but \`bundle\` is not on PATH. Run \`gem install bundler\`, or set builtin.rspec.command.`
      : "`rspec` is not on PATH, and the project has no Gemfile. Run `gem install rspec`, or set builtin.rspec.command.",
  );
}
