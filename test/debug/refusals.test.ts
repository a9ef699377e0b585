import go from "../samples/go.ts";
import python from "../samples/python.ts";
import { expect, needs, test } from "../support/index.ts";

const DEBUG = { strategy: "dap" };

test("a missing nvim-dap or debug adapter is named, and no test gets a status", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, ...python.needs);
  python.write(project);
  await editor.start({ setup: `{ default_strategy = "dap" }` });
  await editor.run(python.file);
  await expect.poll(editor.messages).toContain("Debugging needs nvim-dap, which is not installed.");
  await editor.lua("package.loaded.dap = { adapters = {} }");
  await editor.run(python.file);
  await expect.poll(editor.messages).toContain("no debug adapter named python or debugpy. Install debugpy");
  expect(await editor.tree()).not.toMatch(/[✓✗…]/);
});

test("the dap option extends the configuration of the adapter that is registered", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, ...python.needs);
  python.write(project);
  const dap = `function(path) return { justMyCode = false, console = vim.fs.basename(path) } end`;
  await editor.start({ setup: `{ builtin = { python = { dap = ${dap} } } }` });
  await editor.lua(`
    package.loaded.dap = { adapters = { debugpy = {} } }
    package.loaded["neotest.client.strategies.dap"] = function(spec) probe.given = spec.strategy end`);
  await editor.run(python.file, DEBUG);
  expect(await editor.lua("return probe.given")).toMatchObject({
    type: "debugpy",
    request: "launch",
    justMyCode: false,
    console: "test_a.py",
  });
});

test("a failed build and a remote Go run start no debugger", async ({ editor, project, skip }) => {
  needs(skip, ...go.needs);
  go.write(project);
  await editor.lua(`
    package.loaded.dap = { adapters = { go = {} } }
    package.loaded["neotest.client.strategies.dap"] = function() probe.launched = true end`);
  const path_mappings = [{ local_root: project.root, remote_root: project.root }];
  await editor.run(go.file, { ...DEBUG, remote: { exec: ["env"], path_mappings } });
  await expect.poll(editor.messages).toContain("Debugging is not supported for remote go tests.");

  project.write({ "broken.go": "package p\n\nvar x int = missing\n" });
  await editor.run(go.file, DEBUG);
  await expect.poll(editor.messages).toContain("undefined: missing");
  expect(await editor.lua("return probe.launched")).toBe(null);
});
