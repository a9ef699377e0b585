import { expect, ROOT, test } from "../support/index.ts";
import { startWith, writeMaths } from "./support.ts";

const HANG = "function() task.await(function() end) end";
const IMPATIENT = `for _, limit in pairs(require("neotest.compat.guard").limits) do limit.seconds = 2 end`;

/** An adapter for the files `<name>.lua`, with one part replaced. */
const faulty = (name: string, parts: string): string =>
  `toy({ name = "${name}", is_test_file = function(path) return vim.endswith(path, "${name}.lua") end, ${parts} })`;

test("faults in discovery are reported once, by name, and the sound adapter works", async ({
  editor,
  project,
}) => {
  writeMaths(project);
  for (const name of ["throws", "a/throws", "nonsense", "badroot", "stuck"]) {
    project.write({ [`${name}.lua`]: 'it("a")' });
  }
  project.write({ "parserless.zig": "" });
  await startWith(
    editor,
    [
      `"neotest-text", function() end, { name = "partial", results = print }, false`,
      `toy({ name = "hangs", is_test_file = ${HANG} })`,
      faulty("throws", `discover_positions = function() error("out of luck", 0) end`),
      faulty("nonsense", "discover_positions = function() return 42 end"),
      faulty("badroot", "root = function() return {} end"),
      faulty("stuck", `discover_positions = ${HANG}`),
      `toy({ name = "zig", is_test_file = function(path) return vim.endswith(path, ".zig") end })`,
      "toy()",
    ].join(","),
  );
  await editor.lua(IMPATIENT);
  await editor.discover();
  await editor.run("maths_toy.lua");
  expect(await editor.tree()).toContain("✓ adds");
  const messages = (await editor.messages()).replaceAll("neotest: ", "").split("\n");
  expect(messages.sort()).toEqual([
    "The badroot adapter failed in root: it returned a table, not a path",
    "The hangs adapter failed in is_test_file: it gave no answer in 2 seconds",
    "The nonsense adapter failed in discover_positions: it returned a number that is not a neotest.Tree",
    "The partial adapter is left out: it has no function is_test_file, discover_positions, build_spec.",
    "The stuck adapter failed in discover_positions: it gave no answer in 2 seconds",
    "The throws adapter failed in discover_positions: out of luck",
    "The zig adapter failed in discover_positions: Neovim has no tree-sitter parser for zig. Install it, with :TSInstall zig for one.",
    "adapters[1] is a string, not an adapter. Give what `require` returns.",
    "adapters[2] is a function, not an adapter. Call it with its options.",
  ]);
});

test("an answer that comes too late is still used", async ({ editor, project }) => {
  writeMaths(project);
  await startWith(
    editor,
    `toy({ discover_positions = function(path)
      task.await(function(resume) table.insert(seen, resume) end)
      return toy.discover_positions(path)
    end })`,
  );
  await editor.lua(IMPATIENT);
  await editor.discover();
  expect(await editor.tree()).toBe("· maths_toy.lua");
  await editor.lua("seen[1]()");
  await expect.poll(editor.tree).toContain("· divides");
  expect(await editor.lua("return #seen")).toBe(1);
});

test("faults in a run are reported by name, give no status, and end the run once", async ({
  editor,
  project,
}) => {
  const faults: [string, string, string][] = [
    ["throws", `build_spec = function() error("no plan", 0) end`, "in build_spec: no plan"],
    ["declines", "build_spec = function() end", "in build_spec: it gave no command for a"],
    ["number", "build_spec = function() return 1 end", "in build_spec: it returned a number, not a spec"],
    ["empty", "build_spec = function() return {} end", "in build_spec: its command is nil"],
    ["late", `results = function() error({ code = 1 }) end`, "in results: {"],
    ["mute", "results = function() end", "in results: it returned nil"],
  ];
  for (const [name] of faults) project.write({ [`${name}.lua`]: 'it("a", function() end)' });
  await startWith(editor, faults.map(([name, parts]) => faulty(name, parts)).join(","));
  for (const [name, , message] of faults) {
    await editor.run(`${name}.lua`);
    await expect.poll(editor.messages).toContain(`The ${name} adapter failed ${message}`);
  }
  expect(await editor.tree()).not.toMatch(/[✓✗…]/);
  expect(await editor.lua("return #probe.finals")).toBe(faults.length);
});

test.for(["build_spec", "results"])(
  "a run that hangs in %s says so, and can be stopped",
  async (part, { editor, project }) => {
    writeMaths(project);
    await startWith(editor, `toy({ ${part} = ${HANG} })`);
    await editor.discover();
    await editor.lua(`${IMPATIENT}; require("neotest").run.run("maths_toy.lua")`);
    await expect.poll(editor.messages).toContain(`The toy adapter has been in ${part} for 2 seconds`);
    await editor.lua(`require("neotest").run.stop("maths_toy.lua")`);
    await expect.poll(() => editor.lua("return #probe.finals")).toBe(1);
    expect(await editor.tree()).not.toMatch(/[✓✗…]/);
    expect((await editor.messages()).split("\n")).toHaveLength(1);
  },
);

test("without its parser a file gets no status, and the built-in adapter is offered", async ({
  editor,
  project,
}) => {
  project.write({ "a.toyproject": "", "pytest.ini": "", "test_a.py": "def test_a(): assert False\n" });
  await startWith(editor, `toy({ is_test_file = function(path) return vim.endswith(path, ".py") end })`);
  await editor.lua(`vim.filetype.add({ extension = { py = "snake" } })`);
  await editor.run("test_a.py");
  await editor.run(project.root);
  expect(await editor.tree()).toBe("· test_a.py");
  expect(await editor.messages()).toMatch(
    /Nothing was run\..* no tree-sitter parser for snake\..* the built-in python adapter needs no parser/,
  );
});

test.for(["before", "after"])(
  "upstream, installed %s this plugin, is named",
  async (place, { editor, project }) => {
    project.write({
      "upstream/lua/neotest/init.lua": "return {}",
      "upstream/plugin/neotest.lua": `vim.api.nvim_create_user_command("Neotest", "throw 'misread'", { nargs = "*" })`,
      "test_a.py": "def test_a(): pass\n",
    });
    const upstream = project.path("upstream");
    const [plugin, second] = place === "before" ? [upstream, ROOT] : [ROOT, upstream];
    await editor.start({ setup: false, plugin, runtimepath: [second] });
    await editor.command("Neotest run suite");
    expect(await editor.messages()).toMatch(`A second neotest is on the runtimepath`);
    expect(await editor.messages()).toContain(upstream);
    if (place === "after")
      await expect.poll(() => editor.lua("return require('neotest').state.adapter_ids()")).toHaveLength(1);
  },
);
