import { expect, test } from "../support/index.ts";
import { HOLD, release } from "../support/latch.ts";
import { ex, find, MIXED, output, press, runs, STILL, shown, summary, toEnd } from "./drive.ts";

const HELD = {
  "pytest.ini": "[pytest]\naddopts = -s\n",
  "latch.py": HOLD,
  "notes.txt": "",
  "test_a.py": `
    import latch

    def test_first():
        print("first is waiting")
        latch.hold("test")

    def test_second():
        print("second is waiting")
        latch.hold("test")
  `,
};

test("run takes the cursor, a file, the suite, the failures, an id and arguments", async ({
  editor,
  project,
}) => {
  project.write({
    ...MIXED,
    "k=v.py": "",
    "my dir/test_b.py": "import os\ndef test_env():\n    assert os.environ['A'] == 'b c'\n",
  });
  const results = async (): Promise<string> =>
    (await editor.rows())
      .flatMap(({ type, name, result }) => (type === "test" && result ? `${name} ${result.status}` : []))
      .join(", ");
  await editor.start({ setup: STILL });
  await editor.open("test_a.py", { line: 5 });
  await toEnd(editor, () => press(editor, "<Plug>(neotest-run)"));
  expect(await results()).toBe("test_passes passed");

  await ex(editor, "Neotest clear");
  await expect.poll(results).toBe("");
  await runs(editor, `Neotest run file extra_args={"-k", "words"}`);
  expect(await results()).toBe("test_words failed");
  await runs(editor, "Neotest run suite");
  await ex(editor, "Neotest clear test_a.py::test_words");
  await expect.poll(results).not.toContain("test_words");

  await runs(editor, `Neotest run failed env={A="b c"}`);
  const ran = await editor.lua<string[]>("return probe.finals[#probe.finals].ids");
  expect(ran.filter((id) => id.includes("::")).sort()).toEqual(
    ["my dir/test_b.py::test_env", "test_a.py::test_odd_one", "test_a.py::test_odd_one[1]"].map((id) =>
      project.path(id),
    ),
  );
  expect(await results()).toContain("test_env passed");
  await runs(editor, "Neotest run my dir/test_b.py::test_env");
  expect(await results()).toContain("test_env failed");
  await runs(editor, `Neotest run last env={A="b c"}`);
  expect(await results()).toContain("test_env passed");
  expect(await editor.messages()).toBe("");

  const refusals = {
    "Neotest run os.exit(3)": 'There is no file or test "os.exit(3)"',
    "Neotest run env={os.exit(3)}": "The value of env is not a plain table",
    "Neotest run k=v.py": "No tests in k=v.py",
    "Neotest run fiel": 'does not take "fiel" (did you mean file?)',
    "Neotest sumary": "(did you mean summary?)",
    "Neotest jump": "needs a subcommand. It has: last, next, prev",
    "Neotest stop": "No test is running.",
    "Neotest summary filter status=green": "green is not a status",
  };
  for (const [command, message] of Object.entries(refusals)) {
    await ex(editor, command);
    await expect.poll(editor.messages).toContain(message);
  }
});

test("stop and attach find the run from anywhere, and ask if there are several", async ({
  editor,
  project,
}) => {
  project.write(HELD);
  const start = async (name: string): Promise<void> => {
    await ex(editor, `Neotest run test_a.py::${name}`);
    await expect.poll(editor.tree).toContain(`… ${name}`);
  };
  await editor.start({ setup: STILL });
  await editor.open("notes.txt");
  await start("test_first");
  await ex(editor, "Neotest attach");
  await expect.poll(() => shown(editor, "neotest-attach")).toContain("first is waiting");
  await press(editor, "<C-\\><C-n>q");
  await start("test_second");
  await editor.lua(`vim.ui.select = function(items, options, choose)
    probe.offered = vim.tbl_map(options.format_item, items)
    choose(items[2])
  end`);
  await runs(editor, "Neotest stop");
  expect(await editor.lua("return probe.offered")).toEqual(["test_first", "test_second"]);
  expect(await editor.tree()).toContain("… test_first\n  · test_second");

  await editor.open("test_a.py", { line: 8 });
  await ex(editor, "Neotest summary enter=true");
  await find(editor, "test_second");
  await press(editor, "u");
  await expect.poll(editor.messages).toBe("neotest: test_second is not running.");
  await press(editor, "ka");
  await expect.poll(() => shown(editor, "neotest-attach")).toContain("first is waiting");
  await press(editor, "<C-\\><C-n>q");
  await toEnd(editor, () => press(editor, "u"));
  await expect.poll(editor.screen).toContain("Stopped after");

  // A stopped test has no result, but its output is still there.
  await press(editor, "o");
  await expect.poll(output(editor)).toMatch(/test_first {2}no result[\s\S]*first is waiting/);
  await press(editor, "q");
  await start("test_first");
  await ex(editor, "Neotest restart");
  await expect.poll(summary(editor)).toContain("· test_first");
});

test("output and the panel show a process while it runs", async ({ editor, project }) => {
  project.write(HELD);
  const panel = () => shown(editor, "neotest-output-panel");
  await editor.start({ setup: STILL });
  await editor.open("test_a.py", { line: 4 });
  await ex(editor, "Neotest output");
  await expect.poll(editor.messages).toContain("test_first has no output: it has not been run.");
  await ex(editor, "Neotest output-panel open");
  await toEnd(editor, async () => {
    await ex(editor, "Neotest run");
    await expect.poll(panel).toMatch(/^── test_first ──\n[\s\S]*first is waiting/);
    await ex(editor, "Neotest output");
    await expect.poll(output(editor)).toMatch(/test_first {2}running[\s\S]*first is waiting/);
    await ex(editor, "Neotest output-panel clear");
    release(project, "test");
  });
  await expect.poll(output(editor)).toMatch(/test_first {2}passed[\s\S]*1 passed/);
  await expect.poll(panel).toContain("1 passed");
  expect(await panel()).not.toContain("first is waiting");

  for (const [words, open] of [
    ["close", false],
    ["toggle", true],
    ["", false],
  ] as const) {
    await ex(editor, `Neotest output-panel ${words}`);
    expect((await panel()) !== undefined, words).toBe(open);
  }
  expect(await editor.lua("return vim.bo[require('neotest').output_panel.buffer()].filetype")).toBe(
    "neotest-output-panel",
  );
});

test("d and D ask for the debugger, and augment sees every run", async ({ editor, project }) => {
  project.write(MIXED);
  await editor.start({
    setup: `{ run = { augment = function(tree, args)
      args.extra_args = args.extra_args or {}
      table.insert(probe.seen, tree:data().name .. " " .. tostring(args.strategy) .. " " .. #args.extra_args)
      table.insert(args.extra_args, "--co")
      return { extra_args = { "-q" } }
    end } }`,
  });
  await editor.lua("probe.seen = {}");
  await editor.open("test_a.py", { line: 4 });
  await runs(editor, `Neotest run extra_args={"-x"}`);
  await runs(editor, "Neotest run last");
  await ex(editor, "Neotest summary enter=true");
  await find(editor, "test_passes");
  await toEnd(editor, () => press(editor, "d"));
  await toEnd(editor, () => press(editor, "mD"));
  expect(await editor.lua("return probe.seen")).toEqual([
    "test_passes nil 1",
    "test_passes nil 1",
    "test_passes dap 0",
    "test_passes dap 0",
  ]);
});

test("w and :Neotest watch start and stop watchers, which the summary and why show", async ({
  editor,
  project,
}) => {
  project.write({ "pytest.ini": "[pytest]\n", "test_a.py": "def test_a():\n    pass\n" });
  const watched = async () => (await summary(editor)())?.match(/◉/g)?.length ?? 0;
  await editor.start({ setup: STILL });
  await editor.open("test_a.py");
  await ex(editor, "Neotest summary enter=true");
  await find(editor, "· test_a\\$");
  await toEnd(editor, () => press(editor, "w"));
  await expect.poll(summary(editor)).toContain("✓ test_a ◉");
  await press(editor, "w<C-w>h");
  await expect.poll(watched).toBe(0);

  await runs(editor, "Neotest watch file");
  await expect.poll(summary(editor)).toContain("✓ test_a.py ◉");
  await ex(editor, "Neotest why");
  await expect.poll(() => shown(editor, "neotest-why")).toContain("\nWatching\n");
  await press(editor, "q");
  await ex(editor, "Neotest watch toggle %");
  await expect.poll(watched).toBe(0);

  await runs(editor, "Neotest watch start");
  await expect.poll(summary(editor)).toContain("test_a ◉");
  await ex(editor, "Neotest watch");
  await expect.poll(watched).toBe(0);
  await runs(editor, "Neotest watch suite");
  await expect.poll(summary(editor)).toMatch(/^python.* ◉\n/);
  await ex(editor, "Neotest watch stop");
  await expect.poll(watched).toBe(0);
});
