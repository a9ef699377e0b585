import sample from "../samples/cargo.ts";
import { expect, test } from "../support/index.ts";
import { needsCargo } from "./project.ts";

needsCargo();

/** Takes the debugger's place: runs the configured program, and hands back what it printed. */
const STAND_IN = `
  package.loaded.dap = { adapters = { ["lldb-dap"] = {} } }
  package.loaded["neotest.client.strategies.dap"] = function(spec)
    probe.configuration = spec.strategy
    local argv, path = { spec.strategy.program, unpack(spec.strategy.args) }, vim.fn.tempname()
    local done = vim.system(argv, { cwd = spec.cwd, env = spec.env }):wait()
    vim.fn.writefile(vim.split(done.stdout, "\\n"), path)
    return { output = function() return path end, stop = function() end, result = function() return done.code end }
  end`;

test("the debugger gets the built binary, and is not started after a failed build", async ({
  editor,
  project,
}) => {
  sample.write(project);
  await editor.lua(STAND_IN);
  await editor.run(project.path("src/lib.rs::fails"), { strategy: "dap" });
  expect(await editor.lua("return probe.configuration")).toMatchObject({
    type: "lldb-dap",
    env: expect.arrayContaining([`CARGO_MANIFEST_DIR=${project.root}`]),
    program: expect.stringContaining(project.path("target/debug")),
  });
  expect(await editor.tree()).toBe("✗ src\n  ✗ lib.rs\n    · passes\n    ✗ fails\n    · skips");
  expect((await editor.position("fails"))?.result?.errors).toMatchObject([{ line: sample.failing.line - 1 }]);
  expect(await editor.messages()).toBe("");

  await editor.lua("probe.configuration = nil");
  project.write({ "src/lib.rs": `${project.read("src/lib.rs")}const BAD: u8 = missing;\n` });
  await editor.run(project.path("src/lib.rs"), { strategy: "dap" });
  expect(await editor.messages()).toContain("the debugger was not started");
  expect((await editor.position("lib.rs"))?.result).toMatchObject({ errored: true, errors: [{ line: 12 }] });
  expect(await editor.lua("return probe.configuration == nil")).toBe(true);
});
