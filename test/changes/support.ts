import type { Editor } from "../support/index.ts";

/** The names of the tests whose results are stale, once the host has taken in all that is on disk. */
export async function staleTests(editor: Editor): Promise<string[]> {
  await editor.host("watched", { path: editor.project.root });
  return (await editor.rows()).flatMap(({ type, name, result }) =>
    type === "test" && result?.stale ? name : [],
  );
}

/** What is stale while the files have this content. They get their old content back, or are removed again. */
export async function staleWith(editor: Editor, files: Record<string, string>): Promise<string[]> {
  const { project } = editor;
  const before = Object.keys(files).map((name) => [name, project.has(name) && project.read(name)] as const);
  project.write(files);
  const stale = await staleTests(editor);
  for (const [name, text] of before)
    text === false ? project.remove(name) : project.write({ [name]: Buffer.from(text) });
  return stale;
}

export const statusline = (editor: Editor): Promise<string> =>
  editor.lua("return require('neotest').state.statusline()");
