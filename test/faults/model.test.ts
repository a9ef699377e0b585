import fc from "fast-check";
import { expect, test } from "../support/index.ts";

const FILES = ["test_a.py", "pkg/test_b.py", "pkg/deep/test_c.py"];
const BODIES = {
  test_passes: "pass",
  test_fails: "self.fail()",
  test_skips: "self.skipTest('')",
  test_sub: "\n    for n in (1, 2):\n      with self.subTest(n=n): self.assertEqual(n, 1)",
};
const file = fc.constantFrom(...FILES);
const step = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.record({ write: file, tests: fc.shuffledSubarray(Object.keys(BODIES), { minLength: 1 }) }),
  },
  {
    weight: 4,
    arbitrary: fc.record({ run: fc.constantFrom(...FILES, ".", "pkg", "test_a.py::A::test_sub") }),
  },
  fc.record({ remove: file }),
  fc.constant({ stop: true }),
  { weight: 2, arbitrary: fc.constant({ wait: true }) },
);

test.for([1, 2, 3])(
  "after random edits, runs and stops the mirror equals the host's tree (seed %i)",
  async (seed, { editor, project }) => {
    const options = { setup: '{ builtin = { python = { runner = "unittest" } } }' };
    const onDisk = new Map<string, string[]>();
    const write = (name: string, tests: string[]) => {
      const methods = tests.map(
        (method) => `  def ${method}(self): ${BODIES[method as keyof typeof BODIES]}\n`,
      );
      project.write({ [name]: `import unittest\nclass A(unittest.TestCase):\n${methods.join("")}` });
      onDisk.set(name, tests);
    };
    const idle = () =>
      expect.poll(() => editor.lua("return next(require('neotest.mirror.runs').active) == nil")).toBe(true);
    project.write({ "setup.py": "" });
    for (const name of FILES) write(name, Object.keys(BODIES));
    await editor.start(options);
    await editor.discover();

    for (const action of fc.sample(step, { seed, numRuns: 60 })) {
      if ("write" in action) write(action.write, action.tests);
      else if ("run" in action) await editor.lua('require("neotest").run.run(...)', action.run);
      else if ("stop" in action)
        await editor.lua(
          "vim.tbl_map(require('neotest.client.requests').stop, require('neotest.mirror.runs').active)",
        );
      else if ("wait" in action) await idle();
      else if (onDisk.delete(action.remove)) project.remove(action.remove);
    }

    const outlined = async () =>
      (await editor.rows()).filter((row) => row.type === "test" && row.range).map(({ id }) => id);
    const expected = [...onDisk.keys()]
      .sort()
      .flatMap((name) => onDisk.get(name)?.map((method) => `${project.path(name)}::A::${method}`));
    await expect.poll(outlined).toEqual(expected);
    await editor.host("refresh");
    await idle();
    const [rows, mirrored] = [await editor.rows(), await editor.tree()];
    expect(mirrored).not.toContain("…");
    const known = await editor.lua<string[]>(`local ids = {}
    for _, suite in pairs(require("neotest.mirror").suites) do
      vim.list_extend(ids, vim.tbl_keys(vim.tbl_extend("keep", suite.results, suite.running, suite.counts)))
    end
    return ids`);
    expect(known.filter((id) => !rows.some((row) => row.id === id))).toEqual([]);

    // The store is written from the host's own tree, so a new editor shows what the host had.
    await editor.quit();
    await editor.start(options);
    await editor.discover();
    expect(await editor.tree()).toBe(mirrored);
  },
);
