import path from "node:path";
import type { StartOptions } from "../support/editor.ts";
import type { Editor, Project } from "../support/index.ts";

export const MATHS = `
  describe("maths", function()
    it("adds", function() end)
    it("divides", function()
      error("by zero")
    end)
    it("rounds")
  end)`;

export const MATHS_RUN = `
  ✗ maths_toy.lua
    ✗ maths
      ✓ adds
      ✗ divides
      - rounds`;

const TOY = path.join(import.meta.dirname, "toy");

/** The same tests also run inside nvim-nio's tasks, where this names a checkout of it. */
export const PLUGINS = [TOY, ...(process.env.NVIM_NIO ? [process.env.NVIM_NIO] : [])];

export function writeMaths(project: Project): void {
  project.write({ "a.toyproject": "", "maths_toy.lua": MATHS });
}

/** Starts with these adapters, a Lua list's items. `toy` and `lib` are globals, and `seen` is there to fill. */
export async function startWith(
  editor: Editor,
  adapters: string,
  options = "",
  env?: StartOptions["env"],
): Promise<void> {
  await editor.start({ setup: false, runtimepath: PLUGINS, env });
  await editor.lua(`
    toy, lib, task, seen = require("toy"), require("neotest.lib"), require("neotest.task"), {}
    probe.setup({ adapters = { ${adapters} }, ${options} })`);
}
