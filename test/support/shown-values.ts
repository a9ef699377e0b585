import type { Value } from "../../src/values/values.ts";
import type { Editor } from "./editor.ts";

/** A file's logs or values, each as its line from 1, its test's own name and its text. */
export async function shownIn(editor: Editor, file: string, kind: Value["kind"]): Promise<string[]> {
  const all = await editor.host<Value[]>("values", { path: editor.project.path(file) });
  return all
    .filter((value) => value.kind === kind)
    .map(({ line, test, text, omitted }) => {
      const name = test?.split("::").slice(1).at(-1) ?? "-";
      return `${line + 1} ${name}: ${omitted ? `(${omitted} more) ` : ""}${text}`;
    })
    .sort((a, b) => Number.parseInt(a, 10) - Number.parseInt(b, 10));
}
