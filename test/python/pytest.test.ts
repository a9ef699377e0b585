import { dedent, expect, test } from "../support/index.ts";

const PARAMETRIZED = {
  "pytest.ini": "[pytest]\n",
  "test_a.py": `
    import pytest


    def test_before():
        pass


    @pytest.mark.parametrize("n", [1, 2])
    def test_odd_one(n):
        assert n != 1
  `,
};

test("the cursor selects the function, not its last case", async ({ editor, project }) => {
  project.write(PARAMETRIZED);
  const expected = dedent(`
    ✗ test_a.py
      · test_before
      ✗ test_odd_one
        ✗ test_odd_one[1]
        ✓ test_odd_one[2]`);
  for (const line of [10, 10, 8]) {
    await editor.open("test_a.py", { line });
    await editor.run();
    expect(await editor.tree()).toBe(expected);
    expect(await editor.lua("return (require('neotest').run.get_last_run())")).toBe(
      project.path("test_a.py::test_odd_one"),
    );
  }
  expect((await editor.position("test_odd_one[1]"))?.result?.errors).toMatchObject([
    { message: "assert 1 != 1", line: 9 },
  ]);
  expect(await editor.messages()).toBe("");
});
