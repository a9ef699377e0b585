import { ex, press, shown } from "../editor/drive.ts";
import { expect, test } from "../support/index.ts";

test("with Neovim's own vim.notify no notice waits for a key, and each is kept whole", async ({
  editor,
  project,
}) => {
  project.write({
    "conftest.py":
      'import os\nprint("\\n".join(f"line {n} " + "wide " * 20 for n in range(12)), flush=True)\nos._exit(3)\n',
    "pytest.ini": "[pytest]\naddopts = -s\n",
    "test_a.py": "def test_a(): pass\n",
  });
  await editor.start();
  await editor.lua("vim.notify = probe.stock_notify");
  await editor.attachScreen();
  const shows = async (text: string): Promise<void> => {
    // At a prompt the editor answers nothing else.
    await expect
      .poll(async () => (await editor.isAtPrompt()) || (await editor.screen()).includes(text))
      .toBe(true);
    expect(await editor.isAtPrompt()).toBe(false);
  };

  await ex(editor, "Neotest run last");
  await shows("neotest: No test has been run yet.");
  expect(await editor.lua("return #vim.api.nvim_list_wins()")).toBe(1);
  await ex(editor, "Neotest run test_a.py");
  await shows("exited with code 3");
  const folder = "long/".repeat(40);
  await editor.lua(
    `for _, name in ipairs({ ... }) do require("neotest").run.run(name) end`,
    `${folder}one.py`,
    "two.py",
  );
  await shows("one.py");
  await shows("two.py");

  await editor.lua("require('neotest.notify').error(('tall\\n'):rep(60))");
  await shows("tall");
  await press(editor, "j");
  await expect.poll(() => editor.lua("return #vim.api.nvim_list_wins()")).toBe(1);
  await ex(editor, "Neotest messages");
  const kept = await shown(editor, "neotest-messages");
  for (const text of ["line 11 wide", `${folder}one.py`, "two.py", "  tall\n".repeat(59)])
    expect(kept).toContain(text);
});
