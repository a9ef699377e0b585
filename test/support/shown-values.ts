import { vi } from "vitest";
import type { Value } from "../../src/values/values.ts";
import type { Editor } from "./editor.ts";

/** A file's logs or values, each as its line from 1, its test's own name and its text. */
export async function shownIn(editor: Editor, file: string, kind: Value["kind"]): Promise<string[]> {
  await editor.lua(
    'probe.values = nil; require("neotest").values.get(..., function(all) probe.values = all end)',
    editor.project.path(file),
  );
  const all = await vi.waitUntil(() => editor.lua<Value[]>("return probe.values"), 30_000);
  return all
    .filter((value) => value.kind === kind)
    .map(({ line, test, text, omitted }) => {
      const name = test?.split("::").slice(1).at(-1) ?? "-";
      return `${line + 1} ${name}: ${omitted ? `(${omitted} more) ` : ""}${text}`;
    })
    .sort((a, b) => Number.parseInt(a, 10) - Number.parseInt(b, 10));
}
