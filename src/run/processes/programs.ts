import { accessSync, constants, statSync } from "node:fs";
import path from "node:path";
import type { Environment } from "../types.ts";

/** The paths at which a program may be, in the order that a shell would try them. */
export function programCandidates(
  program: string,
  cwd: string,
  env: Environment,
  platform: NodeJS.Platform = process.platform,
): string[] {
  const windows = platform === "win32";
  const { resolve, delimiter } = windows ? path.win32 : path.posix;
  const variable = (name: string): string | undefined =>
    windows ? Object.entries(env).findLast(([key]) => key.toUpperCase() === name)?.[1] : env[name];
  const bare = !(windows ? /[\\/]/ : /\//).test(program);
  const folders = bare ? (variable("PATH") ?? "").split(delimiter).filter(Boolean) : ["."];
  const known = (variable("PATHEXT") ?? ".COM;.EXE;.BAT;.CMD").toLowerCase().split(";").filter(Boolean);
  const endings = !windows || known.some((ending) => program.toLowerCase().endsWith(ending)) ? [""] : known;
  return folders.flatMap((folder) => endings.map((ending) => resolve(cwd, folder, program + ending)));
}

export function findProgram(program: string, cwd: string, env: Environment): string | undefined {
  return programCandidates(program, cwd, env).find((candidate) => {
    try {
      accessSync(candidate, constants.X_OK);
      return statSync(candidate).isFile();
    } catch {
      return false;
    }
  });
}

/** What to spawn. `verbatim` arguments are already quoted, and must be passed on as they are. */
export interface SpawnArguments {
  file: string;
  args: string[];
  verbatim: boolean;
}

/** Windows runs `.cmd` and `.bat` files only through cmd.exe, which must not interpret the arguments. */
export function invocation(
  file: string,
  args: string[],
  platform: NodeJS.Platform = process.platform,
): SpawnArguments {
  if (platform !== "win32" || !/\.(cmd|bat)$/i.test(file)) return { file, args, verbatim: false };
  const caret = (text: string): string => text.replace(/[()[\]%!^"`<>&|;, *?]/g, "^$&");
  // The script gets each word in plain quotes, as `"%~1"` in mvn.cmd needs. A doubled quote, unlike `\"`,
  // leaves the rest of the word quoted when the script hands `%*` to cmd.exe again.
  const quote = (word: string): string => `"${word.replace(/(\\*)"/g, '$1$1""').replace(/(\\+)$/, "$1$1")}"`;
  const line = [file, ...args.map(quote)].map(caret).join(" ");
  return { file: "cmd.exe", args: ["/d", "/s", "/c", `"${line}"`], verbatim: true };
}
