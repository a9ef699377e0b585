import { ex, press, STILL } from "../editor/drive.ts";
import { type Editor, expect } from "../support/index.ts";
import { test } from "../watch/watching.ts";
import { listed, MONEY } from "./shown.ts";

const isStale = (editor: Editor) => async () => (await editor.position("test_none"))?.result?.stale === true;
const FIX = "%s,// people,// (people or 99),";

test("a run over a modified buffer says so, and is stale until the buffer is the file again", async ({
  editor,
  project,
}) => {
  project.write({ ...MONEY, "notes.txt": "" });
  await editor.start({ setup: STILL });
  await editor.open("notes.txt");
  await press(editor, "ino test reads this<Esc>");
  await editor.run("test_money.py");
  expect(await editor.messages()).not.toContain("on disk");
  expect(await isStale(editor)()).toBe(false);

  await editor.open("money.py");
  await ex(editor, FIX);
  await editor.run("test_money.py");
  expect(await editor.messages()).toContain("money.py is not saved, so the run used the file on disk");
  expect((await editor.position("test_none"))?.result).toMatchObject({ status: "failed", stale: true });
  await press(editor, "u");
  await expect.poll(isStale(editor)).toBe(false);

  await ex(editor, `${FIX} | set autowriteall`);
  await editor.run("test_money.py");
  expect(project.read("money.py")).toContain("99");
  expect(await editor.tree()).toContain("✓ test_none");
  expect(await isStale(editor)()).toBe(false);
});

test("the result of unsaved text is current while the buffers or their files hold that text", async ({
  editor,
  project,
}) => {
  project.write(MONEY);
  await editor.start({ setup: STILL });
  await editor.run("test_money.py");
  await editor.open("money.py");
  await ex(editor, `${FIX} | set autowrite fileformat=dos`);
  await press(editor, "ggO# first<Esc>");
  await editor.run("test_money.py", { unsaved: true });
  expect(project.read("money.py")).not.toContain("99");
  const { status, stale, flaky } = (await editor.position("test_none"))?.result ?? {};
  expect([status, stale, flaky]).toEqual(["passed", undefined, undefined]);
  expect(await listed(editor, "money.py", "log")).toContain("3 splitting 10");

  await press(editor, "x");
  await expect.poll(isStale(editor)).toBe(true);
  await press(editor, "u");
  await expect.poll(isStale(editor)).toBe(false);
  await ex(editor, "edit!");
  await expect.poll(isStale(editor)).toBe(true);
  await ex(editor, "undo | set fileformat=dos | write");
  await expect.poll(isStale(editor)).toBe(false);
  // A buffer that was not modified at the time counts too.
  await editor.open("test_money.py");
  await press(editor, "x");
  await expect.poll(isStale(editor)).toBe(true);
});

test("a test that is only in the buffer runs from the cursor, and goes with the next plain run", async ({
  editor,
  project,
}) => {
  project.write(MONEY);
  await editor.start({ setup: STILL });
  await editor.open("test_money.py");
  await editor.discover();
  await ex(editor, `call append(2, ["def test_new():", "    assert share(4, 2) == 3", ""]) | 4`);
  await editor.run({ unsaved: true });
  expect(await editor.tree()).toBe("✗ test_money.py\n  ✗ test_new\n  · test_two\n  · test_none");
  await expect.poll(() => editor.lua("return (vim.diagnostic.get(0)[1] or {}).lnum")).toBe(3);
  await editor.run("test_money.py");
  expect(await editor.tree()).toBe("✗ test_money.py\n  ✓ test_two\n  ✗ test_none");
});

test("a watch runs the likely tests at each pause in typing, unless the text does not parse", async ({
  editor,
  project,
  watching,
}) => {
  project.write({ ...MONEY, "test_other.py": "def test_other(): pass\n" });
  await editor.start({ setup: STILL });
  await editor.open("money.py");
  await watching.start(".", "unsaved = true");
  await expect.poll(() => watching.status("test_none")).toBe("failed");
  await watching.runs();
  for (const broken of ["each = (", "if people:", "    each = 1"]) {
    await ex(editor, `call setline(3, "    ${broken}")`);
    await expect.poll(isStale(editor)).toBe(true);
    await editor.lua(`require("neotest.client.unsaved").send()`);
    expect(await watching.runs()).toBe(0);
  }
  await press(editor, "3G04lCeach = total // (people or 1)");
  await expect.poll(() => watching.status("test_none")).toBe("passed");
  expect(await watching.runs()).toBe(1);
  expect((await editor.position("test_other"))?.result?.stale).toBe(true);
  expect(project.read("money.py")).not.toContain("or 1");
});
