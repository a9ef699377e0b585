import path from "node:path";
import type { Editor } from "./editor.ts";

/** The files of all suites, relative to the project and sorted. */
export async function listedFiles(editor: Editor): Promise<string[]> {
  const files = (await editor.rows()).filter(({ type }) => type === "file");
  return files.map((file) => path.relative(editor.project.root, file.path)).sort();
}
