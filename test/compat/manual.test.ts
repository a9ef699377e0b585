import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, ROOT, test } from "../support/index.ts";
import { startWith } from "./support.ts";

test("the manual's example adapter works as printed", async ({ editor, project }) => {
  const manual = readFileSync(path.join(ROOT, "docs/lua-adapters.md"), "utf8");
  const [, example] = /```lua\n(local lib[^`]*)```/.exec(manual) ?? [];
  project.write({ ".git/HEAD": "", "a_test.sh": "test_yes() { true; }\ntest_no() { false; }\n" });
  await startWith(editor, `(function() ${example} end)()`);
  await editor.run({ suite: true });
  expect(await editor.tree()).toBe("✗ a_test.sh\n  ✓ test_yes\n  ✗ test_no");
});
