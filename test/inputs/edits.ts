import path from "node:path";
import { type Editor, expect } from "../support/index.ts";

/** The names of the files that hold a stale test. */
export async function staleFiles(editor: Editor): Promise<string[]> {
  const stale = (await editor.rows()).filter(({ type, result }) => type === "test" && result?.stale);
  return [...new Set(stale.map((row) => path.basename(row.path)))].sort();
}

/** Changes each file in turn, expects just those test files to go stale, and puts the content back. */
export async function expectStaleAfterEdits(editor: Editor, edits: Record<string, string[]>): Promise<void> {
  const { project } = editor;
  for (const [file, expected] of Object.entries(edits)) {
    await expect.poll(() => staleFiles(editor), { message: `before ${file}` }).toEqual([]);
    const text = project.read(file);
    project.write({ [file]: Buffer.from(`${text}\n`) });
    await expect.poll(() => staleFiles(editor), { message: file }).toEqual(expected);
    project.write({ [file]: Buffer.from(text) });
  }
  await expect.poll(() => staleFiles(editor)).toEqual([]);
}
