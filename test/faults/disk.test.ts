import { chmodSync, mkdirSync } from "node:fs";
import { expect, needs, test } from "../support/index.ts";
import { INI } from "./support.ts";

const ONE = "def test_a(): pass\n";
const SANDBOX = ["bwrap", "--dev-bind", "/", "/", "--cap-drop", "ALL"];

test("an unreadable folder or file, and links in a loop, are passed over", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "bwrap");
  project.write({ ...INI, "test_a.py": ONE, "closed/test_b.py": ONE, "test_closed.py": ONE });
  project.link("test_loop.py", project.path("test_loop.py"));
  project.link("sub/up", project.root);
  for (const name of ["closed", "test_closed.py"]) chmodSync(project.path(name), 0);
  // Without its capabilities, even root is kept out.
  await editor.start({ wrapper: SANDBOX });
  await editor.discover();
  await editor.run("test_loop.py");
  chmodSync(project.path("closed"), 0o700);
  expect(await editor.tree()).toBe("· test_a.py\n  · test_a\n· test_closed.py");
  expect(await editor.messages()).toContain(`Cannot read ${project.path("closed")} (EACCES)`);
  expect(await editor.problems()).toEqual({ "test_closed.py": expect.stringContaining("permission denied") });
});

test("a full disk is named, nothing is green for it, and all is well once there is room", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "bwrap");
  project.write({ ...INI, "test_a.py": ONE });
  mkdirSync(editor.home, { recursive: true });
  const small = ["--size", String(2 ** 20), "--tmpfs", editor.home, "--dir", `${editor.home}/tmp`];
  await editor.start({ wrapper: [...SANDBOX, ...small] });
  await editor.discover();
  const filler = `${editor.home}/filler`;
  await editor.lua('local file = io.open(..., "w"); file:write(("x"):rep(2 ^ 21)); file:close()', filler);
  await editor.run("test_a.py", { extra_args: ["-s"] });
  expect(await editor.messages()).toMatch(/no space left on device/i);
  expect(await editor.tree()).not.toContain("✓");
  await editor.lua("os.remove(...)", filler);
  await editor.run("test_a.py");
  expect(await editor.tree()).toBe("✓ test_a.py\n  ✓ test_a");
});

test("a write that fills the disk halfway leaves the old file whole", async ({ editor, project, skip }) => {
  needs(skip, "bwrap");
  const rows = Array.from({ length: 20_000 }, (_, row) => `DA:${row + 1},1\n`);
  project.write({ "a.x": "x\n".repeat(rows.length), "in.info": `SF:a.x\n${rows.join("")}end_of_record\n` });
  await editor.start({ wrapper: [...SANDBOX, "--size", String(2 ** 16), "--tmpfs", project.path("small")] });
  await editor.awaitTask(`vim.fn.writefile({ "old" }, "small/out.info")
    require("neotest").coverage.load("in.info")
    require("neotest").coverage.export("small/out.info", { force = true })`);
  await expect.poll(editor.messages).toMatch(/no space left on device/i);
  expect(await editor.lua('return vim.fn.readfile("small/out.info")')).toEqual(["old"]);
});

test("a file past a limit is refused alone, with the limit named", async ({ editor, project }) => {
  const nested = Array.from({ length: 101 }, (_, depth) => `${" ".repeat(depth)}class TestN:\n`).join("");
  project.write({
    ...INI,
    "test_a.py": ONE,
    "test_large.py": "#".repeat(16 * 2 ** 20 + 1),
    "test_deep.py": `${nested}${" ".repeat(101)}def test_a(): pass\n`,
    "test_many.py": ONE.repeat(100_001),
  });
  await editor.discover();
  expect(await editor.problems()).toEqual({
    "test_large.py": "Its tests are not listed: it is larger than 16 MB",
    "test_deep.py": "Its tests are not listed: its tests are nested more than 100 deep",
    "test_many.py": "Its tests are not listed: it holds more than 100000 tests",
  });
  expect(await editor.tree()).toContain("· test_a.py\n  · test_a");
});
