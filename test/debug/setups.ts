import path from "node:path";
import { mappingsOf, sandbox } from "../remote/remote-hosts.ts";
import { type Project, TOOLS } from "../support/index.ts";

/** An interpreter that has debugpy and pytest. */
export const DEBUGPY = path.join(TOOLS, "debugpy", "bin", "python");

/** Go builds its whole standard library again for a debugger. */
export const COLD_BUILD = { timeout: 150_000 };

/** Options that run Python in a file system of its own, where the project has another path. */
export function remotePython(project: Project): string {
  const remote = { exec: sandbox(project), path_mappings: mappingsOf(project) };
  return `vim.json.decode([==[${JSON.stringify({ remote, builtin: { python: { python: DEBUGPY } } })}]==])`;
}
