import { cursor, ex, line, press, runs } from "../editor/drive.ts";
import { INI } from "../python/support.ts";
import { expect, test } from "../support/index.ts";
import { picks } from "./support.ts";

const FILES = {
  ...INI,
  "test_many.py": Array.from({ length: 1500 }, (_, index) => `def test_${index}(): pass\n`).join(""),
  "sub/test_cart.py":
    "class TestCart:\n    def test_total_of_none(self): pass\n    def test_total(self): pass\n",
};

test("a picker gets every test, to go to, run or show", async ({ editor, project }) => {
  project.write(FILES);
  await picks(editor, "test_1499 ");
  await ex(editor, "Neotest find");
  await expect.poll(cursor(editor)).toBe("test_many.py:1500");
  expect(await editor.lua("return #probe.offered")).toBe(1502);

  await picks(editor, "test_total ");
  await runs(editor, "Neotest find run CART test_total");
  expect(await editor.lua("return probe.offered")).toEqual([
    "· TestCart › test_total  sub/test_cart.py",
    "· TestCart › test_total_of_none  sub/test_cart.py",
  ]);
  expect(await editor.tree()).toContain("· test_total_of_none\n      ✓ test_total");

  await editor.lua("probe.offered = {}");
  await ex(editor, "Neotest find total_of_none");
  await expect.poll(cursor(editor)).toBe("test_cart.py:2");
  expect(await editor.lua("return #probe.offered")).toBe(0);

  await ex(editor, "Neotest summary enter=true");
  await press(editor, "gf");
  await expect.poll(line(editor)).toContain("✓ test_total");
  await ex(editor, "Neotest find %nothing");
  await expect.poll(editor.messages).toContain('No test matches "%nothing".');
});

test("Neovim's own list gets one screenful, and a row that narrows it", async ({ editor, project }) => {
  project.write(FILES);
  await editor.lua(`local texts = { "many", "test_77" }
    vim.ui.input = function(_, answer) answer(table.remove(texts, 1)) end
    probe.lists = {}
    vim.fn.inputlist = function(rows)
      table.insert(probe.lists, #rows .. " rows to " .. rows[#rows])
      return #probe.lists == 1 and #rows - 1 or 1
    end`);
  await ex(editor, "Neotest find");
  await expect.poll(cursor(editor)).toBe("test_many.py:78");
  expect(await editor.lua("return probe.lists")).toEqual([
    "22 rows to 21:   … 1480 more: narrow the search",
    "12 rows to 11: · test_779  test_many.py",
  ]);
});
