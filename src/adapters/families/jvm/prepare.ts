import path from "node:path";
import { messageOf } from "../../../base/text.ts";
import type { Position } from "../../../tree/types.ts";
import { type AdapterContext, type RunRequest, UserError } from "../../contract.ts";

export interface BuildTool {
  adapter: string;
  program: string;
  wrapper: string;
}

/** The command that starts the build: the user's, else the project's wrapper, else the one on PATH. */
export async function buildCommand(
  context: AdapterContext,
  { root, machine }: RunRequest,
  tool: BuildTool,
  given: string[] | undefined,
): Promise<{ command: string[]; wrapper?: string; note: string }> {
  const { adapter, program } = tool;
  if (given) return { command: given, note: `Command: builtin.${adapter}.command` };
  const wrapper = context.files.findUp(root, [tool.wrapper]);
  if (wrapper) {
    // A wrapper often loses its execute bit in an archive or on Windows.
    const runnable = await machine.which([wrapper]);
    return {
      command: runnable ? [runnable] : ["sh", wrapper],
      wrapper,
      note: "Command: the project's wrapper",
    };
  }
  const found = await machine.which([program]);
  if (found)
    return { command: [found], note: `Command: ${program} on PATH, since there is no ${tool.wrapper}` };
  throw new UserError(
    `${path.basename(root)} has no ${tool.wrapper}, and ${program} is not on PATH. Install it, or set builtin.${adapter}.command.`,
  );
}

/** Calls the `compile` option. If it throws or returns false, the run ends here. */
export async function compileFirst(
  context: AdapterContext,
  request: RunRequest,
  adapter: string,
): Promise<void> {
  const { root, targets, purpose } = request;
  if (purpose === "explain") return;
  const outcome = await context
    .option(root, "compile", root, (targets[0] as Position).path)
    .catch((error) => {
      throw new UserError(`No test was run. ${messageOf(error)}`);
    });
  if (outcome === false) throw new UserError(`No test was run: builtin.${adapter}.compile returned false.`);
}
