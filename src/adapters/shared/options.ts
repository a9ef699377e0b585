import path from "node:path";
import { parse } from "shell-quote";
import { stringMap } from "../../base/text.ts";
import type { Json, Position } from "../../tree/types.ts";
import { type AdapterContext, type LaunchRequest, UserError } from "../contract.ts";

/** The options that every built-in adapter takes, with the run's own arguments applied. */
export interface CommonOptions {
  command?: string[];
  /** The `args` option, then the run's `extra_args`. */
  args: string[];
  env: Record<string, string>;
  cwd?: string;
}

/** Options that are functions get the path of the first target; `args` gets `argsCall` if that is given. */
export async function runOptions(
  context: AdapterContext,
  request: LaunchRequest,
  argsCall?: Json[],
): Promise<CommonOptions> {
  const { root } = request;
  const target = (request.targets[0] as Position).path;
  const [command, args, env, cwd] = await Promise.all([
    context.option(root, "command", target),
    context.option(root, "args", ...(argsCall ?? [target])),
    context.option(root, "env", target),
    context.option(root, "cwd", target),
  ]);
  const program = wordsOf(command);
  return {
    command: program.length > 0 ? program : undefined,
    args: [...wordsOf(args), ...request.extraArgs],
    env: { ...stringMap(env), ...request.env },
    cwd: request.cwd ?? (typeof cwd === "string" ? path.resolve(root, cwd) : undefined),
  };
}

/** A list as it is; a string split at spaces outside quotes, with nothing expanded. */
export function wordsOf(value: Json | undefined): string[] {
  if (Array.isArray(value)) return value.map(String);
  if (typeof value !== "string") return [];
  if (/["']/.test(value.replace(/"[^"]*"|'[^']*'/g, ""))) {
    throw new UserError(`A quote is not closed in the option "${value}". Give it as a list of words.`);
  }
  // All but quotes and spaces is hidden from the parser, so that `C:\bin`, `$X` and `Test(A|B)` stay text.
  const hidden = value.replace(/[%\\$#|&;()<>*?]/g, (special) => `%${special.charCodeAt(0).toString(16)}`);
  return parse(hidden).map((word) => decodeURIComponent(word as string));
}

/** The same for a line of a project's file, where a quote that is not closed is for the runner to report. */
export function wordsOrNone(line: string): string[] {
  try {
    return wordsOf(line);
  } catch {
    return [];
  }
}
