import { type Editor, expect } from "../support/index.ts";

/** Lines 4, 9 and 13 start the tests; 10 and 15 fail. */
export const MIXED = {
  "pytest.ini": "[pytest]\n",
  "test_a.py": `
    import pytest


    def test_passes():
        pass


    @pytest.mark.parametrize("n", [1, 2])
    def test_odd_one(n):
        assert n != 1


    def test_words():
        print("from the test")
        assert "left" == "right"
  `,
};

export const STILL =
  "{ summary = { animated = false, durations = false }, output = { open_on_run = false } }";

/** Types keys and waits until the editor has acted on them. */
export async function press(editor: Editor, keys: string): Promise<void> {
  await editor.keys(keys);
  await editor.lua("return 0");
}

/** Types an Ex command. */
export const ex = (editor: Editor, command: string): Promise<void> =>
  press(editor, `:${command.replaceAll("<", "<lt>")}<CR>`);

/** Does something that starts a run, and waits for that run's end. */
export async function toEnd(editor: Editor, action: () => Promise<void>): Promise<void> {
  const before = await editor.finishedRuns();
  await action();
  await expect.poll(editor.finishedRuns).toBeGreaterThan(before);
}

export const runs = (editor: Editor, command: string): Promise<void> =>
  toEnd(editor, () => ex(editor, command));

/** The text of the window with this filetype, or undefined if there is none. */
export async function shown(editor: Editor, filetype: string): Promise<string | undefined> {
  const text = await editor.lua<string | null>(
    `for _, win in ipairs(vim.api.nvim_tabpage_list_wins(0)) do
       local buf = vim.api.nvim_win_get_buf(win)
       if vim.bo[buf].filetype == ... then
         return table.concat(vim.api.nvim_buf_get_lines(buf, 0, -1, false), "\\n")
       end
     end`,
    filetype,
  );
  return text ?? undefined;
}

export const summary = (editor: Editor) => () => shown(editor, "neotest-summary");
export const output = (editor: Editor) => () => shown(editor, "neotest-output");

/** The signs in a file's buffer, as "line name". */
export const signs = (editor: Editor, file: string) => (): Promise<string> =>
  editor.lua(
    `local placed = vim.fn.sign_getplaced(vim.fn.bufnr(...), { group = "neotest-status" })[1].signs
     return table.concat(vim.tbl_map(function(sign) return sign.lnum .. " " .. sign.name:sub(9) end, placed), ", ")`,
    file,
  );

export const line = (editor: Editor) => (): Promise<string> =>
  editor.lua("return vim.api.nvim_get_current_line()");

/** The current file's name and line. */
export const cursor = (editor: Editor) => (): Promise<string> =>
  editor.lua(`return vim.fn.expand("%:t") .. ":" .. vim.fn.line(".")`);

/** Moves to the first line of the current window that holds the text. */
export async function find(editor: Editor, text: string): Promise<void> {
  const search = `vim.fn.cursor(1, 1); return vim.fn.search([[\\V]] .. ..., "c")`;
  await expect.poll(() => editor.lua(search, text), { message: text }).toBeGreaterThan(0);
}

/** The colour of the screen cell where the text first shows. */
export const colourOf = (editor: Editor, text: string): Promise<number | undefined> =>
  editor.lua(
    `local text = ...
     vim.api.nvim__inspect_cell(1, 0, 0)
     vim.cmd("redraw!")
     for row, shown in ipairs(vim.split(probe.screen(), "\\n")) do
       local at = shown:find(text, 1, true)
       if at then
         return vim.api.nvim__inspect_cell(1, row - 1, vim.fn.strchars(shown:sub(1, at - 1)))[2].foreground
       end
     end`,
    text,
  );

export const colourOfGroup = (editor: Editor, name: string): Promise<number> =>
  editor.lua("return vim.api.nvim_get_hl(0, { name = ..., link = false }).fg", name);
