import type { FileCoverage } from "../../src/coverage/lines.ts";
import { test as base, type Editor, type Project } from "../support/index.ts";

/** Reads coverage through the public API. Lines count from 1, as in the editor. */
export class Covering {
  constructor(
    private readonly editor: Editor,
    private readonly project: Project,
  ) {}

  /** Calls `require("neotest").coverage[name]`, and waits for it. */
  call = (name: string, ...args: unknown[]): Promise<void> =>
    this.editor.awaitTask(`require("neotest").coverage[...](select(2, ...))`, name, ...args);

  file = (name: string): Promise<FileCoverage | null> => this.answer("get", this.project.path(name));

  /** The lines that ran, and those that did not. */
  lines = async (name: string): Promise<{ ran: number[]; missed: number[] }> => {
    const lines = (await this.file(name))?.lines ?? [];
    const those = (ran: boolean) => lines.filter(({ hits }) => hits > 0 === ran).map(({ line }) => line + 1);
    return { ran: those(true), missed: those(false) };
  };

  /** The ids of the tests that ran a line, from the project's folder. */
  tests = async (name: string, line: number): Promise<string[]> => {
    const ids = await this.answer<string[]>("tests", this.project.path(name), line - 1);
    return ids.map((id) => id.slice(this.project.root.length + 1) || ".").sort();
  };

  /** The current buffer's marks, a character a line; a dimmed one is `~`. */
  gutter = (): Promise<string> =>
    this.editor.lua(`local cells = vim.fn["repeat"]({ " " }, vim.fn.line("$"))
      local namespace = vim.api.nvim_create_namespace("neotest-coverage")
      for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, namespace, 0, -1, { details = true })) do
        cells[mark[2] + 1] = mark[4].sign_hl_group == "NeotestStale" and "~" or vim.trim(mark[4].sign_text)
      end
      return table.concat(cells)`);

  private async answer<Value>(name: string, ...args: unknown[]): Promise<Value> {
    await this.editor.awaitTask(
      `local args = { select(2, ...) }
       table.insert(args, function(value) probe.coverage = value end)
       require("neotest").coverage[...](unpack(args))`,
      name,
      ...args,
    );
    return this.editor.lua("return probe.coverage");
  }
}

export const test = base.extend<{ covering: Covering }>({
  covering: ({ editor, project }, use) => use(new Covering(editor, project)),
});
