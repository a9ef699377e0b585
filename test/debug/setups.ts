import path from "node:path";
import { type Project, TOOLS } from "../support/index.ts";

/** An interpreter that has debugpy and pytest. */
export const DEBUGPY = path.join(TOOLS, "debugpy", "bin", "python");

/** Options that run Python in a file system of its own, where the project is at /mnt. */
export function remotePython({ root }: Project): string {
  const exec = ["bwrap", "--dev-bind", "/", "/", "--bind", root, "/mnt", "--tmpfs", root];
  const text = JSON.stringify;
  return `{
    builtin = { python = { python = ${text(DEBUGPY)} } },
    remote = {
      exec = { ${exec.map((word) => text(word)).join(", ")} },
      path_mappings = { { local_root = ${text(root)}, remote_root = "/mnt" } },
    },
  }`;
}
