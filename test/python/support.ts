import { execFileSync } from "node:child_process";
import path from "node:path";
import { PATH, TOOLS } from "../support/index.ts";

export const INI = { "pytest.ini": "[pytest]\n" };

export const pythonOf = (tool: string) => path.join(TOOLS, tool, "bin", "python");

/** Options for `editor.start` that set `builtin.python` to a Lua table's fields. */
export const withPython = (fields: string) => ({ setup: `{ builtin = { python = { ${fields} } } }` });

/** A real environment with nothing installed in it. */
export function bareVenv(dir: string): string {
  execFileSync("python3", ["-m", "venv", "--without-pip", dir], { env: { ...process.env, PATH } });
  return path.join(dir, "bin", "python");
}
