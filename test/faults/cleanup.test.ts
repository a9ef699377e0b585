import { existsSync, readdirSync } from "node:fs";
import { type Editor, expect, isAlive, test } from "../support/index.ts";
import { HOLD, held } from "../support/latch.ts";
import { hostPid, INI, residentMb, temporaryFiles } from "./support.ts";

const STUBBORN = `${HOLD}
import signal
def test_a():
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    if os.fork() == 0:
        os.setsid()
        if os.fork() == 0: hold("grandchild")
        os._exit(0)
    hold("runner")
`;

const ENDINGS: Record<string, (editor: Editor) => unknown> = {
  stop: (editor) => editor.lua('require("neotest").run.stop("test_a.py")'),
  ":qa!": (editor) => editor.quit(),
  "kill -9": (editor) => editor.process?.kill("SIGKILL"),
};

test.for(Object.keys(ENDINGS))(
  "%s ends a runner that ignores signals, and its detached grandchild",
  async (ending, { editor, project, skip }) => {
    if (!existsSync("/proc/self/environ")) skip("needs /proc to find a process that has left its parent");
    project.write({ ...INI, "test_a.py": STUBBORN });
    await editor.lua('require("neotest").run.run("test_a.py")');
    const pids = [await held(project, "runner"), await held(project, "grandchild")];
    const host = await hostPid(editor);
    expect(temporaryFiles(editor)).not.toEqual([]);
    await ENDINGS[ending]?.(editor);
    await expect.poll(() => pids.filter(isAlive)).toEqual([]);
    if (ending === "stop") await editor.quit();
    await expect.poll(() => isAlive(host)).toBe(false);
    expect(temporaryFiles(editor)).toEqual([]);
  },
);

test("500 runs in a row leak no memory, handle or file", { timeout: 900_000 }, async ({
  editor,
  project,
  skip,
}) => {
  if (!existsSync("/proc/self/fd")) skip("needs /proc to count handles");
  project.write({
    "test_a.py": "import unittest\nclass A(unittest.TestCase):\n  def test_a(self): print('x' * 50_000)\n",
  });
  await editor.start({
    setup: '{ builtin = { python = { runner = "unittest", python = { "python3", "-S" } } } }',
  });
  const measureAfter = async (runs: number) => {
    for (let run = 0; run < runs; run++) await editor.run("test_a.py");
    const host = await hostPid(editor);
    return {
      handles: [host, editor.process?.pid]
        .map((pid) => readdirSync(`/proc/${pid}/fd`).length)
        .reduce((a, b) => a + b),
      files: temporaryFiles(editor).length,
      hostMb: residentMb(host),
      luaKb: await editor.lua<number>(
        "probe.finals = {}; collectgarbage(); collectgarbage(); return collectgarbage('count')",
      ),
    };
  };
  const [early, late] = [await measureAfter(100), await measureAfter(400)];
  expect(await editor.tree()).toContain("    ✓ test_a");
  // The last run's scratch folder may still be on its way out.
  expect(late.handles).toBeLessThan(early.handles + 5);
  expect(late.files).toBeLessThan(early.files + 10);
  expect(late.hostMb).toBeLessThan(early.hostMb + 40);
  expect(late.luaKb).toBeLessThan(early.luaKb + 500);
});
