import { execFileSync } from "node:child_process";
import type { LikelySelection } from "../../src/impact/selection.ts";
import type { Editor, Project } from "../support/index.ts";

export function git(project: Project, ...args: string[]): void {
  const identity = [
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.test",
    "-c",
    "commit.gpgsign=false",
  ];
  execFileSync("git", [...identity, ...args], { cwd: project.root, stdio: "pipe" });
}

export function commitAll(project: Project): void {
  if (!project.has(".git")) git(project, "init", "--initial-branch=main");
  git(project, "add", "-A");
  git(project, "commit", "-m", "state");
}

/** The ids that `run changed` would run first, from the project's folder. */
export async function chosen(editor: Editor, since?: string): Promise<string[]> {
  const { selections } = await editor.host<{ selections: LikelySelection[] }>("changed", {
    since: since ?? "HEAD",
  });
  return selections.flatMap(({ ids }) => ids.map((id) => id.slice(editor.project.root.length + 1) || "."));
}

/** What is chosen while one piece of a file is replaced. */
export async function chosenAfter(editor: Editor, file: string, old: string, now: string): Promise<string[]> {
  const { project } = editor;
  const text = project.read(file);
  if (!text.includes(old)) throw new Error(`${file} does not hold ${old}`);
  project.write({ [file]: Buffer.from(text.replace(old, now)) });
  const ids = await chosen(editor);
  project.write({ [file]: Buffer.from(text) });
  return ids;
}
