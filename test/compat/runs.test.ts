import { dedent, expect, test } from "../support/index.ts";
import { MATHS_RUN, startWith, writeMaths } from "./support.ts";

test("a folder is split into files, and the adapter gets its own tables back", async ({
  editor,
  project,
}) => {
  writeMaths(project);
  project.write({ "sub/b_toy.lua": 'it("b", function() end)' });
  await startWith(
    editor,
    `toy({
      discover_positions = function(path)
        local tree = toy.discover_positions(path)
        tree:data().closure = function() return "kept" end
        return tree
      end,
      build_spec = function(args)
        local spec = toy.build_spec(args)
        if spec then
          spec.context, spec.env = { spec = spec, tree = args.tree }, { OWN = 1 }
          seen.args = { args.tree:data().closure(), args.tree:root():data().path, args.strategy, args.mine, args.extra_args.deep[1] }
        end
        return spec
      end,
      results = function(spec, result, tree)
        seen.same = spec.context.spec == spec and spec.context.tree == tree
        seen.spec, seen[tree:data().name] = { spec.strategy, spec.env }, result.code
        return toy.results(spec, result)
      end,
    })`,
  );
  await editor.run({ suite: true, mine: "untouched", extra_args: { deep: ["x"] }, env: { RUN: "2" } });
  expect(await editor.tree()).toBe(`${dedent(MATHS_RUN)}\n✓ sub\n  ✓ b_toy.lua\n    ✓ b`);
  expect(await editor.lua("return seen")).toEqual({
    args: ["kept", project.root, "integrated", "untouched", "x"],
    same: true,
    spec: [
      { width: 120, height: 40 },
      { OWN: 1, RUN: "2" },
    ],
    "maths_toy.lua": 1,
    "b_toy.lua": 0,
  });
  expect((await editor.position("divides"))?.result?.errors).toEqual([{ message: "by zero", line: 3 }]);
  expect(await editor.output("divides")).toContain("RESULT\tfailed");
  expect(await editor.lua("return #probe.finals")).toBe(1);
  expect(await editor.messages()).toBe("");
});

test("a file is split into tests, each a shell string, and equal names stay apart", async ({
  editor,
  project,
}) => {
  project.write({ "a_toy.lua": 'it("same")\nit("same")\nit("other")\n' });
  await startWith(
    editor,
    `toy({
      build_spec = function(args)
        local position = args.tree:data()
        if position.type == "test" then
          table.insert(seen, position.id:match("[^:]*$") .. position.range[1])
          return { command = ("echo $PWD && test %d -ne 2"):format(position.range[1]), context = position.id }
        end
      end,
      results = function(spec, result) return { [spec.context] = { status = result.code == 0 and "passed" or "failed" } } end,
    })`,
  );
  await editor.run("a_toy.lua");
  expect(await editor.tree()).toBe("✗ a_toy.lua\n  ✓ same\n  ✓ same\n  ✗ other");
  expect((await editor.output("other")).trim()).toBe(project.root);
  await editor.open("a_toy.lua", { line: 2 });
  await editor.run();
  expect(await editor.lua("return seen")).toEqual(["same0", "same1", "other2", "same1"]);
});

test("the specs of a list keep each other's results", async ({ editor, project }) => {
  writeMaths(project);
  await startWith(
    editor,
    `toy({ build_spec = function(args)
      return vim.tbl_map(function(test) return toy.build_spec({ tree = test }) end, args.tree:children()[1]:children())
    end })`,
  );
  await editor.run("maths_toy.lua");
  expect(await editor.tree()).toBe(dedent(MATHS_RUN));
});

test("results stream from the output, and results sees all that the stream gathered", async ({
  editor,
  project,
}) => {
  project.write({ "a_toy.lua": 'it("quick", function() end)\nit("slow", function() wait_for("go") end)' });
  await startWith(
    editor,
    `toy({
      build_spec = function(args)
        local spec = toy.build_spec(args)
        spec.context = {}
        spec.stream = function(next_lines)
          return function()
            local results = toy.parse(next_lines())
            task.sleep(30)
            spec.context = vim.tbl_extend("force", spec.context, results)
            return results
          end
        end
        return spec
      end,
      results = function(spec) seen.count = vim.tbl_count(spec.context); return spec.context end,
    })`,
  );
  const run = editor.lua("return 0").then(() => editor.run("a_toy.lua"));
  await expect.poll(editor.tree).toBe("… a_toy.lua\n  ✓ quick\n  … slow");
  project.write({ go: "" });
  await run;
  expect(await editor.tree()).toBe("✓ a_toy.lua\n  ✓ quick\n  ✓ slow");
  expect(await editor.lua("return seen.count")).toBe(2);
});

test("a stream may follow a file and then throw; a stopped run cleans up and gives no status", async ({
  editor,
  project,
}) => {
  project.write({ "a_toy.lua": 'it("quick", function() end)\nit("slow", function() wait_for("go") end)' });
  await startWith(
    editor,
    `toy({
      build_spec = function(args)
        local file = vim.fn.tempname()
        lib.files.write(file, "")
        local next_lines, stop = lib.files.stream_lines(file)
        local command = table.concat(vim.tbl_map(vim.fn.shellescape, toy.build_spec(args).command), " ")
        return { command = command .. " >> " .. file, context = stop, stream = function()
          local calls = 0
          return function()
            calls = calls + 1
            return calls == 1 and toy.parse(next_lines()) or error("broken stream")
          end
        end }
      end,
      results = function(spec, _, tree)
        spec.context()
        seen.cleaned = true
        return { [tree:data().id] = { status = "failed" } }
      end,
    })`,
  );
  await editor.lua(`require("neotest").run.run("a_toy.lua")`);
  await expect.poll(editor.tree).toBe("… a_toy.lua\n  ✓ quick\n  … slow");
  await editor.lua(`require("neotest").run.stop("a_toy.lua")`);
  await expect.poll(() => editor.lua("return seen.cleaned")).toBe(true);
  expect(await editor.tree()).toBe("· a_toy.lua\n  ✓ quick\n  · slow");
  expect(await editor.messages()).toBe("");
});

test("nodes may be added in discovery or in results, and ids rewritten", async ({ editor, project }) => {
  project.write({ "a_toy.lua": 'it("early")\nit("late")' });
  await startWith(
    editor,
    `toy({
      discover_positions = function(path)
        local tree = toy.discover_positions(path)
        local early, late = unpack(tree:children())
        local case = { id = early:data().id .. "[1]", name = "[1]", type = "test", path = path }
        early:add_child(case.id, early:new(case, {}, early._key, {}, {}))
        late:data().id = "rewritten"
        return tree
      end,
      build_spec = function(args) table.insert(seen, args.tree:data().id); return { command = { "true" } } end,
      results = function(_, _, tree)
        local case = { id = "case", name = "[2]", type = "test", path = tree:data().path }
        if not tree:get_key("case") then
          tree:get_key("rewritten"):add_child("case", require("neotest.types").Tree:new(case, {}, tree._key))
        end
        return { case = { status = "failed" }, [case.path .. "::early[1]"] = { status = "passed" } }
      end,
    })`,
  );
  await editor.run("a_toy.lua");
  const tree = "✗ a_toy.lua\n  ✓ early\n    ✓ [1]\n  ✗ late\n    ✗ [2]";
  expect(await editor.tree()).toBe(tree);
  await editor.run("case");
  expect(await editor.tree()).toBe(tree);
  expect(await editor.lua("return seen[2]")).toBe("case");
});

test("build_spec sees the buffer that the run was asked for in", async ({ editor, project }) => {
  writeMaths(project);
  await startWith(
    editor,
    `toy({ build_spec = function(args)
      seen.place = vim.fn.expand("%:t") .. ":" .. vim.fn.line(".")
      return toy.build_spec(args)
    end })`,
  );
  await editor.open("maths_toy.lua", { line: 2 });
  await editor.lua(`require("neotest").run.run(); vim.cmd.new()`);
  await expect.poll(editor.tree).toContain("✓ adds");
  expect(await editor.lua("return { seen.place, vim.fn.bufname() }")).toEqual(["maths_toy.lua:2", ""]);
});
