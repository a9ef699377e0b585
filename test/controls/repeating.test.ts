import { ex, find, press, runs, STILL, summary } from "../editor/drive.ts";
import { INI } from "../python/support.ts";
import { expect, needs, test } from "../support/index.ts";
import { HOLD, held } from "../support/latch.ts";
import { TURN, winbar } from "./support.ts";

const FILES = {
  ...INI,
  "test_a.py": `${TURN}${HOLD}
def test_steady(): pass
def test_second():
    n = turn("second")
    print("in round", n)
    assert n != 2
def test_holds():
    n = turn("holds")
    if n == 3: hold("third")
    assert n != 1
`,
  "test_skips.py": "import pytest\ndef test_skips(): pytest.skip()\n",
};

test("one failed round fails the test and keeps its output, in one request", async ({ editor, project }) => {
  project.write(FILES);
  await editor.start({ setup: STILL });
  await runs(editor, 'Neotest run test_a.py count=6 extra_args={"-k", "not holds"}');
  expect(project.read("second.txt")).toHaveLength(6);
  expect(await editor.finishedRuns()).toBe(1);
  expect(await editor.tree()).toContain("✗ test_a.py\n  ✓ test_steady\n  ✗ test_second");
  expect((await editor.position("test_second"))?.result).toMatchObject({
    flaky: true,
    rounds: { passed: 5, failed: 1 },
  });
  expect(await editor.output("test_second")).toContain("in round 2");
  await expect.poll(editor.verdicts).toBe("neotest: 1 of 6 rounds failed.");

  project.remove("second.txt");
  await editor.run("test_a.py::test_second", { until_failure: true });
  expect(project.read("second.txt")).toHaveLength(2);
  await editor.run("test_skips.py", { until_failure: true });
  await editor.run("test_skips.py", { count: 0 });
  await expect.poll(editor.verdicts).toMatch(/Failed in round 2.*No test ran in round 1/s);
  await expect.poll(editor.messages).toMatch(/count must be .* not 0/);
  expect(await editor.finishedRuns()).toBe(4);
});

test("the summary repeats a test and shows the round, and a stop ends all rounds", async ({
  editor,
  project,
}) => {
  project.write(FILES);
  await editor.start({ setup: STILL });
  await editor.open("test_a.py");
  await ex(editor, "Neotest summary enter=true");
  await find(editor, "test_holds");
  await press(editor, "c9<CR>");
  await held(project, "third");
  await expect.poll(winbar(editor)).toContain("Round 3/9 · 1 failed · 0/1 tests");
  expect(await editor.lua("return require('neotest').state.statusline()")).toContain("round 3/9");
  await press(editor, "u");
  await expect.poll(editor.verdicts).toContain("Stopped in round 3 of 9; 1 failed.");
  await expect.poll(summary(editor)).toContain("✗ test_holds 1/2 failed flaky");
  await expect.poll(editor.finishedRuns).toBe(1);
  expect(project.read("holds.txt")).toHaveLength(3);
});

test("a run by the cursor's line repeats only that test, and ends when its file changes", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "rspec");
  const spec = `RSpec.describe "g" do
  it("listed") { File.write("neighbour", "") }
  its_own = method(:it)
  %w[a].each do |name|
    its_own.call(name) { File.write("n", "x", mode: "a"); File.write(__FILE__, "\\n" + File.read(__FILE__)) if File.size("n") == 2 }
  end
end
`;
  project.write({ ".rspec": "", "spec/g_spec.rb": spec });
  await editor.open("spec/g_spec.rb", { line: 5 });
  await editor.run({ count: 5 });
  expect([project.read("n"), project.has("neighbour")]).toEqual(["xx", false]);
  await expect.poll(editor.messages).toContain("g_spec.rb has changed, so round 2 was the last");
});
