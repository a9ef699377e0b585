import path from "node:path";
import which from "which";
import type { Environment } from "../types.ts";

/** The program that a process with this folder and these variables would start. */
export function findProgram(program: string, cwd: string, env: Environment): string | undefined {
  const windows = process.platform === "win32";
  const variable = (name: string): string | undefined =>
    windows ? Object.entries(env).findLast(([key]) => key.toUpperCase() === name)?.[1] : env[name];
  // An empty ending would take npm's shell script in place of the .cmd file beside it.
  const pathExt = variable("PATHEXT")?.split(";").filter(Boolean).join(";");
  const bare = path.basename(program) === program;
  // Given a bare name, `which` would search from the host's folder, and on Windows try that folder first.
  for (const folder of bare ? (variable("PATH") ?? "").split(path.delimiter).filter(Boolean) : ["."]) {
    const found = which.sync(path.resolve(cwd, folder, program), { nothrow: true, pathExt });
    if (found) return found;
  }
  return undefined;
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
