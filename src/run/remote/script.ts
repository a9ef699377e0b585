import { readFileSync } from "node:fs";
import path from "node:path";
import { type Command, UserError } from "../../adapters/contract.ts";
import { shellQuote } from "../../base/text.ts";

/** Even with every byte escaped, a piece stays below Linux's 128 KB for one argument. */
const PIECE_BYTES = 24_000;

/** common.sh and another script of reporters/remote, without comments and indents. */
export function loadScript(pluginRoot: string, name: "session" | "run", token: string): string {
  const read = (file: string): string =>
    readFileSync(path.join(pluginRoot, "reporters/remote", `${file}.sh`), "utf8");
  const lines = (read("common") + read(name)).split("\n").map((line) => line.trim());
  return [`nt_token=${token}`, ...lines.filter((line) => line !== "" && !line.startsWith("#"))].join("\n");
}

export function words(...list: string[]): string {
  return list.map(shellQuote).join(" ");
}

/**
 * Pieces for `printf %b`, in printable ASCII without the quote, doubled backslash and `!` that login
 * shells disagree about. So they pass unchanged in single quotes through sh, fish and csh.
 */
export function encode(content: string | Buffer): string[] {
  const bytes = Buffer.from(content).toString("latin1");
  const escaped = (byte: string): string =>
    byte === "\n" ? "\\n" : `\\0${byte.charCodeAt(0).toString(8).padStart(3, "0")}`;
  return Array.from({ length: Math.ceil(bytes.length / PIECE_BYTES) }, (_, index) =>
    bytes.slice(index * PIECE_BYTES, (index + 1) * PIECE_BYTES).replace(/[^ -~]|['\\!]/g, escaped),
  );
}

/** The arguments that run a script. */
export function shellCommand(script: string): string[] {
  return ["sh", "-c", 'eval "$(printf %b "$@")"', "sh", ...encode(script)];
}

/** A command that writes a file, in one step since another process of the run may be reading it. */
export function writeCommand(file: string, content: string | Buffer, executable = false): string {
  const draft = `${shellQuote(file)}.$$`;
  return [
    words("mkdir", "-p", path.posix.dirname(file)),
    `${words("printf", "%b", ...encode(content))} >${draft}`,
    ...(executable ? [`chmod +x ${draft}`] : []),
    `mv -f ${draft} ${shellQuote(file)}`,
  ].join(" && ");
}

/** A command with its variables, as arguments. */
export function withVariables({ command, env = {} }: Command): string[] {
  const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  return variables.length > 0 ? ["env", ...variables, ...shieldFor(command), ...command] : command;
}

/** The arguments of `nt_run` and `nt_exec`. */
export function startArguments({ cwd, command }: Command): string {
  return words(cwd, ...command);
}

/** A script that tells `nt_run` or `nt_exec` the command's variables. It must stay out of all arguments. */
export function variablesScript({ command, env = {} }: Command): string {
  const exports = Object.entries(env).map(([name, value]) => {
    const variable = shellQuote(`${name}=${value}`);
    // A shell refuses names such as `a.b`, and those that it keeps read-only.
    return `command export ${variable} 2>/dev/null || set -- "$nt_env" ${variable} ${words(...shieldFor(command))} "$@"`;
  });
  const search = env.PATH === undefined ? "" : ` nt_search=${shellQuote(env.PATH)}`;
  return `nt_exports=${shellQuote(exports.join("\n"))}${search}`;
}

/** env would take a program with `=` in its name for one more variable. */
function shieldFor(command: string[]): string[] {
  return command[0]?.includes("=") ? ["sh", "-c", 'exec "$@"', "sh"] : [];
}

/** Puts the reason of an `nt_refuse` into words. */
export function refusalError(reason: string, place: string, command?: Command): UserError {
  const program = command?.command[0] ?? "";
  const messages: Record<string, string> = {
    folder: `The working folder ${command?.cwd} does not exist in ${place}. Check remote.path_mappings.`,
    program:
      `${program} ${program.includes("/") ? "is missing or not executable" : "is not on PATH"} in ${place}. ` +
      "Install it there, or set the adapter's command.",
  };
  return new UserError(
    messages[reason] ?? `No temporary folder can be written in ${place}. Set TMPDIR there to one that can.`,
  );
}
