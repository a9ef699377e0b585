import fc from "fast-check";
import { INI } from "../python/support.ts";
import { expect, needs, test } from "../support/index.ts";
import { HOLD, held, release } from "../support/latch.ts";
import { staleTests } from "./support.ts";

/** Each test passes while all of its files hold a 1. Only `test_import` shows that in its text. */
const USES = {
  test_import: ["a.py"],
  test_computed: ["b.py", "a.py"],
  test_data: ["data/c.txt"],
  test_process: ["d.txt"],
};
const textOf = (file: string, value: number) =>
  ({ "a.py": `V = ${value}\n`, "b.py": `from a import V\nV *= ${value}\n`, "d.txt": `exit ${value - 1}\n` })[
    file
  ] ?? `${value}\n`;
const PROJECT = {
  ...INI,
  "test_1.py": "import a\ndef test_import(): assert a.V == 1\n",
  "test_2.py": `${HOLD}def test_computed():
    value = __import__("B".lower()).V
    if os.environ.get("HOLD"): hold(os.environ["HOLD"])
    assert value == 1
def test_data(): assert int(open(os.path.join("data", "c" + ".txt")).read()) == 1
`,
  "test_3.py": "import os\ndef test_process(): assert os.system('sh d.txt') == 0\n",
};
const FILES = [...new Set(Object.values(USES).flat())];

const edit = fc.record({ file: fc.constantFrom(...FILES), inEditor: fc.boolean() });
const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ edit }) },
  {
    weight: 3,
    arbitrary: fc.record({ run: fc.constantFrom(".", "test_1.py", "test_2.py::test_data", "test_3.py") }),
  },
  { weight: 1, arbitrary: fc.record({ changed: fc.boolean() }) },
  { weight: 2, arbitrary: fc.record({ during: fc.array(edit, { maxLength: 2 }), stop: fc.boolean() }) },
);

test.for([21, 22])(
  "a result that is shown as current is that of a fresh run, with seed %i",
  async (seed, { editor, project, skip }) => {
    needs(skip, "pytest");
    const values = new Map(FILES.map((file) => [file, 1]));
    project.write({ ...PROJECT, ...Object.fromEntries(FILES.map((file) => [file, textOf(file, 1)])) });
    const fresh = (name: string) =>
      USES[name].every((file) => values.get(file) === 1) ? "passed" : "failed";
    // With two values, a file's second edit reverts its first.
    const toggle = async ({ file, inEditor }) => {
      values.set(file, 3 - values.get(file));
      const text = textOf(file, values.get(file));
      if (!inEditor) return project.write({ [file]: text });
      const save =
        "vim.cmd('edit! ' .. ...); vim.api.nvim_buf_set_lines(0, 0, -1, false, select(2, ...)); vim.cmd('write!')";
      await editor.lua(save, file, text.trimEnd().split("\n"));
    };
    await editor.run({ suite: true });
    const seen = { current: 0, stale: 0 };
    for (const [index, next] of fc.sample(step, { seed, numRuns: 35 }).entries()) {
      if ("edit" in next) await toggle(next.edit);
      else if ("run" in next) await editor.run(project.path(next.run));
      else if ("changed" in next)
        await editor.awaitTask("require('neotest').run.run_changed({ rest = ... })", next.changed);
      else {
        const run = editor.run({ suite: true, env: { HOLD: `step${index}` } });
        await held(project, `step${index}`);
        for (const one of next.during) await toggle(one);
        if (next.stop) await editor.command("Neotest stop");
        else release(project, `step${index}`);
        await run;
      }
      const stale = await staleTests(editor);
      if ("changed" in next && next.changed) expect(stale, `step ${index}`).toEqual([]);
      for (const { type, name, result } of await editor.rows()) {
        if (type === "test") seen[result?.stale ? "stale" : "current"]++;
        if (type === "test" && !result?.stale)
          expect(result?.status, `${name} at step ${index}`).toBe(fresh(name));
        if (type === "dir" && result?.status === "passed" && !result.stale)
          expect(Object.keys(USES).map(fresh), `the top at step ${index}`).not.toContain("failed");
      }
    }
    expect(Math.min(seen.current, seen.stale)).toBeGreaterThan(20);
    await editor.run({ suite: true });
    for (const name of Object.keys(USES))
      expect((await editor.position(name))?.result?.status).toBe(fresh(name));
  },
);
