import { expect } from "../support/index.ts";
import { test } from "../watch/watching.ts";
import { vitest } from "./runners.ts";

test("a watched file follows its imports, set-up files and config", async ({
  editor,
  project,
  watching,
  skip,
}) => {
  vitest.install(project, skip, { setupFiles: ["./setup"] });
  project.write({
    "setup.ts": "",
    "base.ts": "export const value = 1;",
    "middle.ts": 'export * from "./base.js";',
    "unrelated.ts": "",
    "a.test.ts": 'import { value } from "./middle";\nit("t", () => expect(value).toBe(1));',
  });
  await watching.start("a.test.ts");
  await watching.runs();
  const explained = await watching.explain("a.test.ts");
  for (const file of ["setup.ts", "vitest.config.mjs"]) expect(explained).toContain(file);
  expect(await watching.runsAfter({ "unrelated.ts": "// changed" })).toBe(0);
  expect(await watching.runsAfter({ "base.ts": "export const value = 2;" })).toBe(1);
  expect(await editor.tree()).toBe("✗ a.test.ts\n  ✗ t");
});
