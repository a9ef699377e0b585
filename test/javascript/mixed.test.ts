import { ex, STILL, summary } from "../editor/drive.ts";
import go from "../samples/go.ts";
import jest from "../samples/jest.ts";
import python from "../samples/python.ts";
import vitest from "../samples/vitest.ts";
import { expect, needs, Project, test } from "../support/index.ts";

const PARTS = { api: python, cli: go, "packages/web": vitest, "packages/legacy": jest };

test("Python, Go and two JavaScript packages all show in the summary, and all run as the suite", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, ...Object.values(PARTS).flatMap((sample) => sample.needs));
  project.write({ ".git/HEAD": "", "package.json": '{ "workspaces": ["packages/*"] }' });
  for (const [dir, sample] of Object.entries(PARTS)) sample.write(new Project(project.path(dir)));
  await editor.start({ setup: STILL });
  const headings = async () =>
    ((await summary(editor)()) ?? "")
      .split("\n")
      .flatMap((line) => /^(\w+) .*?(\d+ tests.*)/.exec(line)?.slice(1).join(" ") ?? [])
      .sort();
  const all = (counts: string) => ["go", "jest", "python", "vitest"].map((name) => `${name} ${counts}`);

  await ex(editor, "Neotest summary");
  await expect.poll(headings).toEqual(all("3 tests"));
  for (const { file } of Object.values(PARTS)) expect(await summary(editor)()).toContain(file);

  await ex(editor, "Neotest run suite");
  await expect.poll(() => editor.lua("return #probe.finals"), { timeout: 150_000 }).toBe(4);
  const tree = await editor.tree();
  for (const sample of Object.values(PARTS)) expect(tree).toContain(sample.tree);
  await expect.poll(headings).toEqual(Array(4).fill(expect.stringMatching(/3 tests +✓ 1 +✗ 1 +\S 1$/)));
  expect(await editor.messages()).toBe("");
});
