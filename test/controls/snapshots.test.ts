import { toEnd } from "../editor/drive.ts";
import { expect, needs, test } from "../support/index.ts";

test("a runner with no snapshots says so, and the last run does not update any", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "go");
  project.write({
    "go.mod": "module example.test/a\n\ngo 1.19\n",
    "a_test.go": 'package a\n\nimport "testing"\n\nfunc TestOne(t *testing.T) {}\n',
  });
  await editor.open("a_test.go", { line: 5 });
  await toEnd(editor, () => editor.command("Neotest run update_snapshots=true"));
  await expect.poll(editor.messages).toContain("go has no snapshots to update");
  expect(await editor.tree()).toContain("✓ TestOne");
  const last = await editor.lua("return select(2, require('neotest').run.get_last_run())");
  expect(last).not.toHaveProperty("update_snapshots");
});
