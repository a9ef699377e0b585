import { expect, isAlive, test } from "../support/index.ts";
import { HOLD, held, release } from "../support/latch.ts";
import { pluginCopy } from "../support/plugin-copy.ts";
import { hostPid, INI } from "./support.ts";

const FILES = { ...INI, "test_a.py": `${HOLD}def test_first(): pass\ndef test_held(): hold("a")\n` };

test.for([
  ["SIGKILL", "The host ended unexpectedly"],
  ["SIGSTOP", "The host gave no answer for 12 seconds"],
])(
  "after %s to the host during a run, the editor says so and recovers",
  async ([signal, message], { editor, project }) => {
    project.write(FILES);
    await editor.lua('require("neotest").run.run("test_a.py")');
    const runner = await held(project, "a");
    await expect.poll(editor.tree).toContain("✓ test_first");
    const host = await hostPid(editor);
    process.kill(host, signal);

    await editor.keys("istill typing<Esc>");
    expect(await editor.lua("return vim.fn.getline(1)")).toBe("still typing");
    await expect.poll(editor.messages).toContain(message);
    expect(await editor.finishedRuns()).toBe(1);
    expect(await editor.tree()).toBe("· test_a.py\n  ✓ test_first\n  · test_held");
    await expect.poll(() => [host, runner].map(isAlive)).toEqual([false, false]);

    release(project, "a");
    await editor.awaitTask('require("neotest").run.run_last()');
    expect(await editor.tree()).toBe("✓ test_a.py\n  ✓ test_first\n  ✓ test_held");
  },
);

test("a host killed during discovery ends the wait for it, and the next use starts again", async ({
  editor,
  project,
}) => {
  project.write({ ...FILES, "rest/test_b.py": "def test_b(): pass\n" });
  const blockedOnce = `function()
    if probe.blocked then return true end
    probe.blocked = true
    require("neotest.task").await(function() end)
  end`;
  await editor.start({ setup: `{ discovery = { filter_dir = ${blockedOnce} } }` });
  const waiting = editor.run({ suite: true });
  await expect.poll(() => editor.lua("return probe.blocked")).toBe(true);
  process.kill(await hostPid(editor), "SIGKILL");
  await waiting;
  expect(await editor.messages()).toMatch(/^neotest: The host ended unexpectedly.*$/);
  await editor.discover();
  expect(await editor.tree()).toContain("test_b");
});

test("a file that crashes a worker is refused by name, and the others are parsed", async ({
  editor,
  project,
  scratch,
}) => {
  const names = ["a", "b", "crash", "d", "e", "f"];
  project.write({
    // Doctests take the full parse, which only a worker does.
    "pytest.ini": "[pytest]\naddopts = --doctest-modules\n",
    ...Object.fromEntries(names.map((name) => [`test_${name}.py`, "def test_x(): pass\n"])),
  });
  const plugin = pluginCopy(scratch);
  const sabotage = `{ const fs = require("node:fs"), read = fs.readFileSync;
    fs.readFileSync = (file, ...rest) => (String(file).endsWith("test_crash.py") ? process.exit(1) : read(file, ...rest)); }`;
  plugin.write({ "dist/worker.js": sabotage + plugin.read("dist/worker.js") });
  await editor.start({ plugin: plugin.root });
  await editor.discover();
  expect((await editor.rows()).filter(({ type }) => type === "test")).toHaveLength(5);
  expect(await editor.problems()).toEqual({
    "test_crash.py": expect.stringContaining("the parser crashed on it"),
  });
  await editor.run("test_crash.py");
  expect(await editor.tree()).toContain("✓ test_crash.py\n  ✓ test_x");
});
