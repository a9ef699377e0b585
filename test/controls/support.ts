import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import type { Editor } from "../support/index.ts";

/** Python for a test file: `turn("name")` counts its calls from 1, in a file of the project. */
export const TURN = `import pathlib
def turn(name):
    file = pathlib.Path(name + ".txt")
    file.write_text(file.read_text() + "x" if file.exists() else "x")
    return len(file.read_text())
`;

/** The summary's top line, as it is shown. */
export const winbar = (editor: Editor) => async (): Promise<string> =>
  (await editor.screen()).split("\n").find((line) => !line.includes("Neotest Summary")) ?? "";

/** Replaces `vim.ui.select` with one that notes the labels in `probe.offered` and takes the one with this text. */
export const picks = (editor: Editor, text: string): Promise<void> =>
  editor.lua(
    `local text = ...
     vim.ui.select = function(items, opts, choose)
       probe.offered = vim.tbl_map(opts.format_item or tostring, items)
       choose(vim.iter(items):find(function(item) return (opts.format_item or tostring)(item):find(text, 1, true) end))
     end`,
    text,
  );

export const completions = (editor: Editor, line: string): Promise<string[]> =>
  editor.lua("return vim.fn.getcompletion(..., 'cmdline')", line);

/** The text of every file that the editor has left behind. */
export const leftBehind = ({ home }: Editor): string =>
  readdirSync(home, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(path.join(entry.parentPath, entry.name), "utf8"))
    .join("\n");
