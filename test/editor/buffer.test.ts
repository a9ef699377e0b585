import { type Editor, expect, test } from "../support/index.ts";
import { cursor, ex, MIXED, press, runs, STILL, signs } from "./drive.ts";

const diagnostics = (editor: Editor) => (): Promise<string> =>
  editor.lua(`local found = vim.diagnostic.get(0, { namespace = vim.api.nvim_create_namespace("neotest") })
    table.sort(found, function(a, b) return a.lnum < b.lnum end)
    return table.concat(vim.tbl_map(function(item) return item.lnum + 1 .. " " .. item.message:match("[^\\n]*") end, found), ", ")`);

test("signs, diagnostics and jumps follow edits and saves, through a link", async ({ editor, project }) => {
  project.write(MIXED);
  project.link("../linked", project.root);
  const placed = signs(editor, "test_a.py");
  await editor.start({ setup: STILL, cwd: ".." });
  await editor.open("../linked/test_a.py");
  await ex(editor, "Neotest jump next");
  await expect.poll(cursor(editor)).toBe("test_a.py:4");
  await expect.poll(placed).toBe("4 test, 9 test, 13 test");

  // Edited before the run, so that the results arrive for other rows than the buffer's, and are stale.
  await press(editor, "ggO# one<CR># two<Esc>");
  await runs(editor, "Neotest run file");
  await expect.poll(placed).toBe("6 passed_stale, 11 failed_stale, 15 failed_stale");
  await expect.poll(diagnostics(editor)).toBe("12 assert 1 != 1, 17 assert 'left' == 'right'");
  const quickfix = () =>
    editor.lua("return vim.tbl_map(function(item) return item.lnum end, vim.fn.getqflist())");
  await expect.poll(quickfix).toEqual([12, 17]);

  const jumps = [
    ["next status=failed", 11],
    ["next", 15],
    ["prev", 11],
    ["prev status=passed", 6],
  ] as const;
  for (const [words, row] of jumps) {
    await ex(editor, `Neotest jump ${words}`);
    expect(await cursor(editor)(), words).toBe(`test_a.py:${row}`);
  }
  await ex(editor, "Neotest jump prev");
  await expect.poll(editor.messages).toMatch(/is not saved.*\nneotest: No test above the cursor.$/s);

  await press(editor, "4dd");
  await expect.poll(placed).toBe("7 failed_stale, 11 failed_stale");
  await press(editor, "u");
  await expect.poll(placed).toBe("6 passed_stale, 11 failed_stale, 15 failed_stale");
  await press(editor, "12GA0<Esc>");
  await expect.poll(diagnostics(editor)).toBe("17 assert 'left' == 'right'");

  await ex(editor, "write");
  await expect.poll(placed).toBe("6 passed_stale, 11 failed_stale, 15 failed_stale");
  await press(editor, "ggdd");
  await expect.poll(diagnostics(editor)).toBe("16 assert 'left' == 'right'");

  await press(editor, ":write<CR>10G");
  await runs(editor, "Neotest run");
  await expect.poll(placed).toBe("5 passed_stale, 10 passed, 14 failed_stale");
  await expect.poll(quickfix, { message: "what was fixed leaves the list" }).toHaveLength(1);
  await ex(editor, "enew");
  await ex(editor, "Neotest jump last");
  await expect.poll(cursor(editor)).toBe("test_a.py:10");

  await ex(editor, "Neotest clear");
  await expect.poll(placed).toBe("5 test, 10 test, 14 test");
  await expect.poll(diagnostics(editor)).toBe("");
});

test("virtual text, icons, severity, quickfix.open, state and events", async ({ editor, project }) => {
  project.write(MIXED);
  project.write({ "test_a.py": `\uFEFF${project.read("test_a.py").replaceAll("\n", "\r\n")}` });
  await editor.start({
    setup: `{
      status = { signs = false, virtual_text = true },
      icons = { failed = "100%" },
      diagnostic = { severity = vim.diagnostic.severity.WARN },
      output = { enabled = false },
      quickfix = { open = function() probe.opened = #vim.fn.getqflist() end },
    }`,
  });
  await editor.lua(`probe.events = {}
    vim.o.laststatus, vim.o.statusline = 2, "[%{%v:lua.require'neotest'.state.statusline()%}]"
    vim.api.nvim_create_autocmd("User", { pattern = "Neotest*", callback = function(event)
      probe.events[event.match] = event.data or true
    end })`);
  await editor.open("test_a.py");
  expect(await editor.screen()).toContain("\n[]");
  await runs(editor, "Neotest run %");
  await expect.poll(editor.screen).toMatch(/def test_passes\(\): ✓[\s\S]*def test_words\(\): 100%/);
  await expect.poll(editor.screen).toContain("\n[✓ 2 100% 2]");
  expect(await signs(editor, "test_a.py")()).toBe("");
  await expect.poll(() => editor.lua("return vim.diagnostic.count(0)[vim.diagnostic.severity.WARN]")).toBe(2);
  await expect.poll(() => editor.lua("return probe.opened")).toBe(2);

  const adapter = `python:${project.root}`;
  const counts = { total: 4, passed: 2, failed: 2, skipped: 0, running: 0 };
  expect(
    await editor.lua(`local state = require("neotest").state
      local id, other = state.adapter_ids()[1], vim.api.nvim_create_buf(true, false)
      return { id, state.status_counts(id), state.status_counts(id, { buffer = 0 }),
        state.positions(id, { buffer = 0 }):data().name, state.status_counts(id, { buffer = other }) == nil }`),
  ).toEqual([adapter, counts, counts, "test_a.py", true]);

  await ex(editor, "Neotest summary");
  await ex(editor, "Neotest summary");
  const ids = [project.path("test_a.py")];
  await expect
    .poll(() => editor.lua("return probe.events"))
    .toEqual({
      NeotestChanged: true,
      NeotestDiscovered: true,
      NeotestRunStarted: { adapter, ids },
      NeotestRunFinished: { adapter, ids, failed: true, stopped: false },
      NeotestSummaryOpen: true,
      NeotestSummaryClose: true,
    });
  await ex(editor, "Neotest output");
  await expect
    .poll(editor.messages)
    .toBe("neotest: The output consumer is off. Set output.enabled to use it.");
});
