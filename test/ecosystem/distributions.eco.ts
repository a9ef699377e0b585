import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import path from "node:path";
import { commitAll } from "../impact/support.ts";
import { type Editor, expect, needs, Project, ROOT, test } from "../support/index.ts";
import { freshClone } from "../support/plugin-copy.ts";
import { checkout, plugins } from "./checkouts.ts";

function writeProject(project: Project, passes: boolean): void {
  project.write({
    "pytest.ini": "",
    "test_a.py": `def test_a():\n    assert ${passes ? "True" : "False"}\n`,
  });
}

/** Starts lazy.nvim with the checkouts as its local plugins, and with the entry from docs/migration.md. */
async function startLazy(editor: Editor, installed: string[], before: string, after: string): Promise<void> {
  mkdirSync(editor.home, { recursive: true });
  // lazy.nvim goes by the folder's name when `require` loads a plugin.
  const ours = path.join(editor.home, "neotest");
  symlinkSync(ROOT, ours);
  await editor.start({ setup: false, plugin: installed[0] as string, runtimepath: installed.slice(1, 2) });
  await editor.lua(
    `local checkouts, ours = ...
     local function neotest_part(module)
       return vim.tbl_filter(function(spec) return spec[1] == "nvim-neotest/neotest" end, vim.list_slice(require(module)))
     end
     _G.LazyVim = select(2, pcall(require, "lazyvim.util"))
     vim.g.mapleader = " "
     require("lazy").setup({ ${before}, { "nvim-neotest/neotest", dir = ours }, ${after} }, {
       dev = { path = checkouts, patterns = { "/" } }, install = { missing = false }, pkg = { enabled = false }, rocks = { enabled = false },
       readme = { enabled = false }, performance = { rtp = { reset = false } },
     })`,
    checkout("."),
    ours,
  );
}

const COUNTS = `local state = require("neotest").state
  local id = state.adapter_ids()[1]
  local counts = id and state.status_counts(id) or {}
  return { id and id:match("^[^:]*") or "", counts.passed or 0, counts.failed or 0 }`;

test("LazyVim's test extra: its keys, its options and its results listener", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "pytest");
  writeProject(project, false);
  const installed = ["lazy.nvim", "LazyVim", "nvim-nio", "plenary.nvim", "trouble.nvim", "neotest-python"];
  await startLazy(
    editor,
    plugins(skip, ...installed),
    `{ import = "lazyvim.plugins.extras.test.core" }, { "folke/trouble.nvim", opts = {} }, "nvim-lua/plenary.nvim"`,
    `neotest_part("lazyvim.plugins.extras.lang.python")`,
  );
  await editor.lua("vim.opt.runtimepath:append(...)", plugins(skip, "parsers")[0]);
  await editor.command("edit test_a.py");
  await editor.keys(" tt");
  await expect.poll(() => editor.lua(COUNTS)).toEqual(["neotest-python", 0, 1]);
  expect(await editor.lua(`return require("neotest.paths").plugin_root()`)).toBe(ROOT);
  // Its `quickfix.open` opens Trouble, and its listener closes that once nothing fails.
  await expect.poll(() => editor.lua(`return require("trouble").is_open() == true`)).toBe(true);
  const diagnostics = `return #vim.diagnostic.get(nil, { namespace = vim.api.nvim_create_namespace("neotest") })`;
  await expect.poll(() => editor.lua(diagnostics)).toBe(1);
  writeProject(project, true);
  await editor.keys(" tT");
  await expect.poll(() => editor.lua(COUNTS)).toEqual(["neotest-python", 1, 0]);
  await expect.poll(() => editor.lua(`return require("trouble").is_open() == true`)).toBe(false);
  await editor.keys(" ts");
  const filetypes = `return vim.tbl_map(function(win) return vim.bo[vim.fn.winbufnr(win)].filetype end, vim.api.nvim_list_wins())`;
  await expect.poll(() => editor.lua(filetypes)).toContain("neotest-summary");
  expect(await editor.messages()).toBe("");
});

test("AstroNvim's neotest pack: its options and its config", async ({ editor, project, skip }) => {
  needs(skip, "pytest");
  writeProject(project, false);
  const absent = ["astroui", "astrocore", "FixCursorHold.nvim"].map(
    (name) => `{ "${name}", enabled = false }`,
  );
  await startLazy(
    editor,
    plugins(skip, "lazy.nvim", "astrocommunity", "nvim-nio", "plenary.nvim"),
    `{ import = "astrocommunity.test.neotest" }`,
    absent.join(", "),
  );
  await editor.command("edit test_a.py");
  await editor.lua(`require("neotest").run.run(vim.fn.expand("%"))`);
  await expect.poll(() => editor.lua(COUNTS)).toEqual(["python", 0, 1]);
  expect(await editor.lua(`return require("neotest.config").floating.border`)).toBe("rounded");
  expect(await editor.messages()).toBe("");
});

test.for([
  ["a built-in adapter", "{}"],
  ["neotest-python", `{ require("neotest-python") }`],
])("overseer's consumer and strategy run %s", async ([, adapters], { editor, project, skip }) => {
  needs(skip, "pytest");
  writeProject(project, false);
  const runtimepath = plugins(skip, "overseer.nvim", "nvim-nio", "plenary.nvim", "neotest-python", "parsers");
  await editor.start({ setup: false, runtimepath });
  await editor.lua(`require("overseer").setup({})
    probe.setup({
      adapters = ${adapters},
      consumers = { overseer = require("neotest.consumers.overseer") },
      overseer = { enabled = true },
      strategies = { overseer = { components = { "default" } } },
    })`);
  const tasks = () =>
    editor.lua(`return vim.tbl_map(function(task) return task.name .. ": " .. task.status end,
      require("overseer").list_tasks({ include_ephemeral = true }))`);
  await editor.open("test_a.py");
  await editor.lua(`require("neotest").run.run()`);
  await expect.poll(editor.tree).toBe("✗ test_a.py\n  ✗ test_a");
  await expect.poll(() => editor.lua("return #probe.finals")).toBe(1);
  expect(await editor.output("test_a")).toContain("assert False");
  expect(await tasks()).toEqual([expect.stringMatching(/^Neotest test_a: /)]);
  writeProject(project, true);
  await editor.lua(`require("neotest").run.run_last()`);
  await expect.poll(editor.tree).toBe("✓ test_a.py\n  ✓ test_a");
  await expect.poll(tasks).toEqual(["Neotest test_a: SUCCESS"]);
  expect((await editor.messages()).match(/^neotest: .*/gm)).toBeNull();
});

test("the README's lazy.nvim recipe replaces upstream, builds and updates, whatever depends on it", async ({
  editor,
  project,
  scratch,
  skip,
}) => {
  const [lazy] = plugins(skip, "lazy.nvim");
  writeProject(project, true);
  // Folders stand for GitHub and for this repository.
  const ours = freshClone(scratch);
  const github = path.join(scratch, "github");
  for (const name of ["nvim-neotest/neotest", "an/early", "a/late"]) {
    const repository = new Project(`${github}/${name}.git`);
    repository.write({ "README.md": name });
    commitAll(repository);
  }
  commitAll(ours);
  const depending = (name: string) => `{ "${name}", dependencies = { "nvim-neotest/neotest" } }`;
  const recipe = (
    /^require\("lazy"\).*?^\}\)/ms.exec(readFileSync(path.join(ROOT, "README.md"), "utf8"))?.[0] ?? ""
  )
    .replace(
      'spec = { "nvim-neotest/neotest" }',
      `spec = { ${depending("an/early")}, "nvim-neotest/neotest", ${depending("a/late")} }`,
    )
    .replace("https://github.com", `file://${github}`);
  const startWith = async (url: string) => {
    await editor.quit();
    await editor.start({ setup: false, plugin: lazy, env: { npm_config_ignore_scripts: "true" } });
    await editor.lua(recipe.replace("REPOSITORY", `file://${url}`));
  };
  const update = () =>
    editor.lua('require("lazy").update({ plugins = { "neotest" }, wait = true, show = false })');
  const installed = path.join(editor.home, "DATA/nvim/lazy/neotest");

  await startWith(`${github}/nvim-neotest/neotest.git`);
  expect(readFileSync(`${installed}/README.md`, "utf8")).toBe("nvim-neotest/neotest");
  await startWith(ours.root);
  await update();
  ours.write({ "NEWS.md": "" });
  commitAll(ours);
  await update();
  expect(existsSync(`${installed}/NEWS.md`)).toBe(true);

  await startWith(ours.root);
  await editor.open("test_a.py");
  await editor.command("Neotest run");
  await expect.poll(() => editor.lua(COUNTS)).toEqual(["python", 1, 0]);
  expect(await editor.lua(`return require("neotest.paths").plugin_root()`)).toBe(installed);
});
