import { execFileSync } from "node:child_process";
import path from "node:path";
import { type Editor, PATH, TOOLS } from "../support/index.ts";

export const INI = { "pytest.ini": "[pytest]\n" };

export const pythonOf = (tool: string) => path.join(TOOLS, tool, "bin", "python");

/** Options for `editor.start` that set `builtin.python` to a Lua table's fields. */
export const withPython = (fields: string) => ({ setup: `{ builtin = { python = { ${fields} } } }` });

const SIGNS = { passed: "✓", failed: "✗", skipped: "-" };

/** Each test that has a result and no children, by its names within its file. */
export async function outcomes(editor: Editor): Promise<string[]> {
  const rows = await editor.rows();
  return rows.flatMap(({ type, names, result }, index) => {
    const isLeaf = type === "test" && (rows[index + 1]?.names.length ?? 0) <= names.length;
    const inFile = names.slice(names.findIndex((name) => name.endsWith(".py")) + 1);
    return isLeaf && result ? `${SIGNS[result.status as keyof typeof SIGNS]} ${inFile.join("/")}` : [];
  });
}

/** A real environment with nothing installed in it. */
export function bareVenv(dir: string): string {
  execFileSync("python3", ["-m", "venv", "--without-pip", dir], { env: { ...process.env, PATH } });
  return path.join(dir, "bin", "python");
}
