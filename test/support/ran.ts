import type { Editor } from "./editor.ts";
import type { Project } from "./project.ts";

/** Runs a position, or the cursor on a line of a file, and gives the lines that its tests added to the file `ran`. */
export async function ranBy(
  editor: Editor,
  project: Project,
  id: string | undefined,
  line?: number,
): Promise<string[]> {
  project.write({ ran: "" });
  if (line) await editor.open(id as string, { line });
  await editor.run(line ? {} : id?.startsWith(project.root) ? id : project.path(id as string));
  return project.read("ran").split("\n").filter(Boolean).sort();
}
