import type { Value } from "../../src/values/values.ts";
import type { Editor } from "../support/index.ts";

export const MONEY = {
  "pytest.ini": "[pytest]\n",
  "money.py": `
    def share(total, people):
        print("splitting", total)
        each = total // people
        return each
  `,
  "test_money.py": `
    from money import share

    def test_two():
        assert share(10, 2) == 5

    def test_none():
        parts = []
        for people in (3, 0):
            parts.append(share(12, people))
  `,
};

export async function valuesOf(editor: Editor, file: string): Promise<Value[]> {
  const get = `require("neotest").values.get(..., function(all) probe.values = all end)`;
  await editor.awaitTask(get, editor.project.path(file));
  return editor.lua("return probe.values");
}

/** What `values.get` gives of one kind, as "line text", with lines from 1. */
export async function listed(editor: Editor, file: string, kind: Value["kind"]): Promise<string[]> {
  const all = await valuesOf(editor, file);
  return all.filter((value) => value.kind === kind).map(({ line, text }) => `${line + 1} ${text}`);
}

/** The texts at the ends of a buffer's lines, as "line text". A dimmed one ends in "~". */
export const marks =
  (editor: Editor, file: string, namespace = "neotest-values") =>
  (): Promise<string[]> =>
    editor.lua(
      `local file, namespace = ...
       local found = {}
       namespace = vim.api.nvim_create_namespace(namespace)
       for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(vim.fn.bufnr(file), namespace, 0, -1, { details = true })) do
         local chunks = mark[4].virt_text
         local text = chunks and vim.iter(chunks):map(function(chunk) return chunk[1] end):join("")
         found[#found + 1] = chunks and (mark[2] + 1) .. text .. (chunks[#chunks][2] == "NeotestStale" and "~" or "")
       end
       return found`,
      editor.project.path(file),
      namespace,
    );
