import sample from "../samples/python.ts";
import { dedent, expect, needs, test } from "../support/index.ts";
import { MATHS_RUN, PLUGINS, startWith, writeMaths } from "./support.ts";

const AS_FUNCTION = `function(...) return require("neotest.client.strategies.noted")(...) end`;
const STRATEGIES = [
  ["by name", '"noted"'],
  ["as a function", AS_FUNCTION],
];

test.for(STRATEGIES)(
  "a strategy %s runs a built-in adapter",
  async ([, strategy], { editor, project, skip }) => {
    needs(skip, ...sample.needs);
    sample.write(project);
    await editor.start({ runtimepath: PLUGINS });
    await editor.awaitTask(`require("neotest").run.run({ ..., strategy = ${strategy} })`, sample.file);
    expect(await editor.tree()).toBe(dedent(sample.tree));
    expect(await editor.output(sample.file.split("/").at(-1) as string)).toContain("from the test");
    expect(await editor.lua("return noted.context.adapter.name")).toBe("python");
  },
);

test.for(STRATEGIES)(
  "a strategy %s gets a Lua adapter's own spec",
  async ([, strategy], { editor, project }) => {
    writeMaths(project);
    await startWith(
      editor,
      `toy({ build_spec = function(args)
      seen.spec = toy.build_spec(args)
      seen.spec.command = table.concat(vim.tbl_map(vim.fn.shellescape, seen.spec.command), " ")
      seen.spec.strategy = { before = print }
      return seen.spec
    end })`,
      "strategies = { noted = { width = 300 } }",
    );
    await editor.awaitTask(`require("neotest").run.run({ "maths_toy.lua", strategy = ${strategy} })`);
    expect(await editor.tree()).toBe(dedent(MATHS_RUN));
    expect(await editor.output("divides")).toContain("by zero");
    const given = await editor.lua(`return {
    noted.spec == seen.spec, noted.spec.strategy.before == print, noted.spec.strategy.width or 0,
    noted.context.adapter == require("neotest.config").adapters[1], noted.context.position.name,
  }`);
    expect(given).toEqual([true, true, strategy === AS_FUNCTION ? 0 : 300, true, "maths_toy.lua"]);
  },
);

test("a spec's own strategy needs no command, and feeds the stream with what is not in its file", async ({
  editor,
  project,
}) => {
  writeMaths(project);
  project.write({ "out.txt": "for people" });
  await startWith(
    editor,
    `toy({
      build_spec = function(args)
        local line = "RESULT\\tfailed\\t" .. args.tree:data().id .. "\\t\\t\\n"
        return {
          stream = function(next_lines) return function() return toy.parse(next_lines()) end end,
          strategy = function()
            return {
              output_stream = function() return vim.gsplit(line, "\\0") end,
              result = function() return 3 end,
              output = function() return "out.txt" end,
            }
          end,
        }
      end,
      results = function(_, result) seen.result = result; return {} end,
    })`,
  );
  await editor.run(`${project.path("maths_toy.lua")}::maths::adds`);
  expect((await editor.position("adds"))?.result).toMatchObject({ status: "failed" });
  expect(await editor.lua("return seen.result")).toEqual({ code: 3, output: "out.txt" });
  expect(await editor.messages()).toBe("");
});

test("a strategy's process can be attached to and stopped; an unknown one is named", async ({
  editor,
  project,
}) => {
  writeMaths(project);
  await startWith(editor, `toy({ build_spec = function() return { command = "echo ready; cat" } end })`);
  await editor.lua(`require("neotest").run.run({ "maths_toy.lua", strategy = "noted" })`);
  await expect
    .poll(() =>
      editor.lua(`local run = require("neotest.mirror.runs").latest[1]
        return run ~= nil and #run.processes > 0 and next(require("neotest.client.services.strategy").instances) ~= nil`),
    )
    .toBe(true);
  await editor.awaitTask(`require("neotest").run.attach("maths_toy.lua")`);
  await expect
    .poll(() => editor.lua(`return { vim.bo.filetype, vim.fn.getline(1) }`))
    .toEqual(["neotest-attach", "ready"]);
  await editor.lua(`require("neotest").run.stop("maths_toy.lua")`);
  await expect.poll(() => editor.lua("return #probe.finals")).toBe(1);
  await editor.run("maths_toy.lua", { strategy: "absent" });
  await expect.poll(editor.messages).toContain("There is no strategy named absent");
  expect(await editor.tree()).not.toMatch(/[✓✗…]/);
});

test("a consumer may be a callable table that takes the place of `run`", async ({ editor, project }) => {
  writeMaths(project);
  await startWith(
    editor,
    "toy()",
    `consumers = { wrapper = setmetatable({}, { __call = function(self, client)
      local run = require("neotest.consumers.run")(client)
      self.run = function(args) client:run_tree(run.get_tree_from_args(args, true), { strategy = "noted" }) end
      require("neotest").run = self
      client.listeners.results = function(adapter_id, results, partial)
        local tree = client:get_position(nil, { adapter = adapter_id })
        seen.failed = not partial and #vim.tbl_filter(function(id)
          return results[id].status == "failed" and tree:get_key(id) ~= nil
        end, vim.tbl_keys(results))
      end
      return self
    end }) }`,
  );
  await editor.run("maths_toy.lua");
  expect(await editor.tree()).toBe(dedent(MATHS_RUN));
  expect(await editor.lua("return { seen.failed, noted ~= nil }")).toEqual([4, true]);
});
