import { dedent, expect, test } from "../support/index.ts";
import {
  colourOf,
  colourOfGroup,
  cursor,
  ex,
  find,
  line,
  MIXED,
  output,
  press,
  runs,
  STILL,
  shown,
  summary,
  toEnd,
} from "./drive.ts";

const TREE = {
  "pytest.ini": "[pytest]\n",
  "unit/deep/test_c.py": "def test_c():\n    pass\n",
  "unit/test_b.py": `
    class TestB:
        def test_one(self):
            pass

        def test_two(self):
            pass


    def test_three():
        pass
  `,
  "zone/test_z.py": "def test_z():\n    pass\n",
};

test("keys expand, move, target, jump and explain", async ({ editor, project }) => {
  project.write(TREE);
  await editor.start({ setup: STILL });
  await ex(editor, "Neotest summary open enter=true");
  const collapsed = "python  5 tests\n├▸ · unit\n╰▸ · zone";
  await expect.poll(summary(editor)).toBe(collapsed);

  await press(editor, "j<CR>");
  expect(await summary(editor)()).toContain("├╮ · unit\n│├▸ · deep\n│╰▸ · test_b.py");
  await press(editor, "e");
  expect(await summary(editor)()).toBe(collapsed);
  await press(editor, "e");
  await find(editor, "test_b.py");
  await press(editor, "e");
  expect(await summary(editor)()).toBe(
    dedent(`
      python  5 tests
      ├╮ · unit
      │├╮ · deep
      ││╰▸ · test_c.py
      │╰╮ · test_b.py
      │ ├╮ · TestB
      │ │├─ · test_one
      │ │╰─ · test_two
      │ ╰─ · test_three
      ╰▸ · zone`),
  );
  const moves = [
    ["j>", "test_three"],
    [">", "test_three"],
    ["<lt>", "TestB"],
    ["<lt>", "TestB"],
    ["P", "test_b.py"],
    ["P>", "zone"],
    ["P", "python"],
  ] as const;
  for (const [keys, name] of moves) {
    await press(editor, keys);
    expect(await line(editor)(), keys).toContain(name);
  }

  await find(editor, "TestB");
  await press(editor, "t");
  expect(await summary(editor)()).toBe("python  5 tests\nTestB\n├─ · test_one\n╰─ · test_two");
  await press(editor, "T");
  expect(await line(editor)()).toContain("├╮ · TestB");

  await press(editor, "?");
  await expect.poll(editor.screen).toMatch(/ r {2}Run +│/);
  await press(editor, "q");
  expect(await shown(editor, "neotest-help")).toBeUndefined();

  await find(editor, "test_two");
  await press(editor, "i");
  expect(await cursor(editor)()).toBe("test_b.py:5");

  await press(editor, ":split<CR><C-w>l");
  await find(editor, "test_c.py");
  await press(editor, "ib");
  expect(await cursor(editor)()).toBe("test_c.py:1");
  expect(await editor.lua("return vim.fn.winnr()")).toBe(2);

  await editor.lua("vim.o.mouse = 'a'; vim.cmd.redraw()");
  await press(editor, "<C-w>l");
  await find(editor, "zone");
  await press(editor, "<2-LeftMouse>");
  await expect.poll(summary(editor)).toContain("test_z.py");
  expect(await editor.messages()).toBe("");
});

test("failures are expanded, walked, filtered and shown", async ({ editor, project }) => {
  project.write({ ...MIXED, "test_b.py": "def test_other():\n    pass\n" });
  await editor.start({ setup: STILL });
  await ex(editor, "Neotest summary enter=true");
  await expect.poll(summary(editor)).toContain("test_b.py");
  await toEnd(editor, () => press(editor, "ggr"));
  const whole = dedent(`
    python  5 tests  ✓ 3  ✗ 2
    ├╮ ✗ test_a.py
    │├─ ✓ test_passes
    │├╮ ✗ test_odd_one
    ││├─ ✗ test_odd_one[1]
    ││╰─ ✓ test_odd_one[2]
    │╰─ ✗ test_words
    ╰▸ ✓ test_b.py`);
  await expect.poll(summary(editor)).toBe(whole);
  expect(await colourOf(editor, "✗ test_words")).toBe(await colourOfGroup(editor, "NeotestFailed"));
  expect(await colourOf(editor, "✓ test_passes")).toBe(await colourOfGroup(editor, "NeotestPassed"));

  await press(editor, "JJJJJ");
  expect(await line(editor)()).toContain("test_words");
  await press(editor, "K");
  expect(await line(editor)()).toContain("test_odd_one[1]");
  for (const key of ["o", "O"]) {
    await press(editor, key);
    await expect.poll(output(editor)).toContain("assert 1 != 1");
    await press(editor, "q");
  }

  await press(editor, "ffailed<CR>");
  await expect.poll(summary(editor)).toBe(
    dedent(`
      python  5 tests  ✓ 3  ✗ 2
      ╰╮ ✗ test_a.py
       ├╮ ✗ test_odd_one
       │╰─ ✗ test_odd_one[1]
       ╰─ ✗ test_words`),
  );
  expect(await line(editor)()).toContain("test_odd_one[1]");
  await expect.poll(editor.screen).toContain("filter: failed");
  await ex(editor, "Neotest summary filter OTHER");
  await expect.poll(summary(editor)).toContain("✗ 2\n╰╮ ✓ test_b.py\n ╰─ ✓ test_other");
  await ex(editor, "Neotest summary filter status=passed text=odd");
  await expect.poll(summary(editor)).toMatch(/test_odd_one\n {2}╰─ ✓ test_odd_one\[2\]$/);
  await ex(editor, "Neotest summary filter %(");
  await expect.poll(summary(editor)).toContain("Nothing matches the filter.");
  await expect.poll(editor.screen).toContain("filter: %(");
  await press(editor, "F");
  expect(await summary(editor)()).toBe(whole);

  project.write({ "test_a.py": `${project.read("test_a.py")}# edited\n` });
  await expect.poll(summary(editor)).toContain("✗ test_a.py stale\n│├─ ✓ test_passes\n");
  expect(await colourOf(editor, "✗ test_words")).toBe(await colourOfGroup(editor, "NeotestStale"));
});

test("marked tests run in one process and fill one quickfix list", async ({ editor, project }) => {
  const failing = (name: string): string => `def test_${name}():\n    assert not "${name}"\n\n`;
  project.write({
    "pytest.ini": "[pytest]\n",
    "conftest.py": "open('starts', 'a').write('x')\n",
    "test_a.py": failing("a") + failing("unmarked"),
    "test_b.py": failing("b"),
  });
  const marked = () => editor.lua("return vim.tbl_values(require('neotest').summary.marked())[1] or {}");
  await editor.start({ setup: STILL });
  await editor.open("test_a.py");
  await ex(editor, "Neotest summary enter=true");
  await find(editor, "test_b.py");
  await press(editor, "m");
  await find(editor, "· test_unmarked");
  await press(editor, "mmk");
  await ex(editor, "Neotest summary mark");
  expect(await summary(editor)()).toContain("· test_a *\n│╰─ · test_unmarked\n╰▸ · test_b.py *");
  expect(await marked()).toEqual([project.path("test_a.py::test_a"), project.path("test_b.py")]);

  await toEnd(editor, () => press(editor, "R"));
  expect(project.read("starts")).toBe("x");
  const quickfix = () =>
    editor.lua("return vim.tbl_map(function(item) return item.text end, vim.fn.getqflist())");
  await expect.poll(quickfix).toEqual(["test_a: assert not 'a'", "test_b: assert not 'b'"]);
  await runs(editor, "Neotest summary mark run");
  await runs(editor, "Neotest run last");
  expect(project.read("starts")).toBe("xxx");
  expect(await editor.tree()).toContain("✗ test_a\n  · test_unmarked\n✗ test_b.py");

  await press(editor, "M");
  expect(await marked()).toEqual([]);
  await ex(editor, "Neotest summary mark toggle");
  expect(await marked()).toHaveLength(1);
  await ex(editor, "Neotest summary mark clear");
  await press(editor, "R");
  await expect.poll(editor.messages).toBe("neotest: No test is marked. Mark some in the summary first.");
});

test("it follows the source, keeps its cursor, and writes only what changed", async ({ editor, project }) => {
  project.write(TREE);
  await editor.start({
    setup: "{ summary = { durations = false, mappings = { mark = { 'x', 'r' }, help = false } } }",
  });
  await editor.open("unit/test_b.py", { line: 6 });
  await ex(editor, "Neotest summary");
  const pointed = () =>
    editor.lua(
      "return vim.api.nvim_win_call(vim.fn.bufwinid('Neotest Summary'), vim.api.nvim_get_current_line)",
    );
  await expect.poll(pointed).toContain("test_two");
  await editor.open("zone/test_z.py");
  await expect.poll(pointed).toContain("╰─ · test_z");

  await editor.discover();
  await press(editor, "<C-w>l");
  project.write({ "unit/test_b.py": `def test_new():\n    pass\n${project.read("unit/test_b.py")}` });
  await expect.poll(summary(editor)).toContain("test_new");
  expect(await line(editor)()).toContain("╰─ · test_z");

  await editor.lua(`probe.written = {}
    vim.api.nvim_buf_attach(0, false, { on_lines = function(_, _, _, first, last)
      for row = first + 1, last do probe.written[#probe.written + 1] = row end
    end })`);
  await press(editor, "r");
  expect(await line(editor)()).toContain("test_z *");
  expect(await editor.lua("return probe.written")).toEqual([await editor.lua("return vim.fn.line('.')")]);
  expect(await editor.screen()).not.toContain("help");
});

test("problems are rows, and an empty summary says why", async ({ editor, project }) => {
  await editor.start({ setup: STILL });
  await ex(editor, "Neotest summary enter=true");
  await expect.poll(summary(editor)).toContain("No adapter found a test file in");
  await press(editor, "rmJP<CR>oi");

  project.write({
    "pytest.ini": "[pytest]\n",
    "deep/test_broken.py": "def test_a():\n    pass\n\nclass (:\n",
    "test_imports.py": "import missing_module\n\ndef test_b():\n    pass\n",
  });
  await ex(editor, "Neotest refresh");
  await expect.poll(summary(editor)).toMatch(/\n! test_broken.py .*line 4/i);
  await find(editor, "! test_broken");
  await press(editor, "o");
  expect(await output(editor)()).toMatch(/line 4/i);
  await press(editor, "q");
  await find(editor, "test_imports.py");
  await toEnd(editor, () => press(editor, "r"));
  await expect.poll(summary(editor)).toContain("! test_imports.py errored");

  await ex(editor, "bwipeout");
  await ex(editor, "Neotest summary toggle");
  await expect.poll(summary(editor)).toContain("test_imports.py");
  await ex(editor, "Neotest summary close");
  expect(await summary(editor)()).toBeUndefined();
});
