import { dedent, expect, test } from "../support/index.ts";
import { startWith, writeMaths } from "./support.ts";

/** Runs `command`, and returns whatever the global `give` makes of the file's id. */
const SCRIPTED = `toy({
  build_spec = function() return { command = command or "true" } end,
  results = function(_, _, tree) return give(tree:data().path) end,
})`;

const marks = (tree: string): string => tree.replace(/^ *(.).*\n?/gm, "$1");

test("tests without a result are filled in as adapters expect", async ({ editor, project }) => {
  writeMaths(project);
  await startWith(editor, SCRIPTED);
  const run = async (results: string, command = "true"): Promise<string> => {
    await editor.lua(`command = ...; give = function(file) return ${results} end`, command);
    await editor.run("maths_toy.lua");
    return marks(await editor.tree());
  };
  expect(await run(`{ [file] = { status = "passed" } }`)).toBe("✓✓✓✓✓");
  expect(await run(`{ [file] = { status = "failed" } }`)).toBe("✗✗✗✗✗");
  expect(await run(`{ [file] = { status = "skipped" } }`)).toBe("-----");
  expect(await run(`{ [file .. "::maths::adds"] = { status = "skipped" } }`)).toBe("✓✓-✓✓");
  // The adapter, not the exit code, has the last word.
  expect(await run(`{ [file] = { status = "passed" } }`, "exit 7")).toBe("✓✓✓✓✓");
  expect(await editor.messages()).toBe("");
  expect(await run("{}", "echo no such runner; exit 127")).toBe("✗✗✗✗✗");
  expect(await editor.messages()).toContain(
    "The toy adapter gave no result for maths_toy.lua. Its command exited with code 127:\nno such runner",
  );
});

test("a file's failure ends when its only failing test is mended", async ({ editor, project }) => {
  writeMaths(project);
  project.write({ "file.txt": "the file's own output" });
  await startWith(editor, SCRIPTED);
  await editor.lua(`give = function(file)
    local results = { [file] = { status = "failed", output = vim.fn.getcwd() .. "/file.txt" } }
    for _, name in ipairs({ "adds", "divides", "rounds" }) do
      results[file .. "::maths::" .. name] = { status = name == "adds" and "failed" or "passed" }
    end
    return results
  end`);
  await editor.run("maths_toy.lua");
  expect(marks(await editor.tree())).toBe("✗✗✗✓✓");
  expect(await editor.output("maths_toy.lua")).toBe("the file's own output");
  await editor.lua(`give = function(file) return { [file .. "::maths::adds"] = { status = "passed" } } end`);
  await editor.run(`${project.path("maths_toy.lua")}::maths::adds`);
  expect(marks(await editor.tree())).toBe("✓✓✓✓✓");
});

test("loose results are read as far as they make sense", async ({ editor, project }) => {
  writeMaths(project);
  await startWith(editor, SCRIPTED);
  await editor.lua(`give = function(file)
    return {
      unknown = { status = "failed" },
      [true] = print,
      [file .. "::maths::adds"] = { status = "pending", output = "text, not a path", attachments = { print }, errors = vim.NIL },
      [file .. "::maths::divides"] = { status = "error", errors = "caf\\233 ✓", short = 7, duration_ms = 0 / 0 },
      [file .. "::maths::rounds"] = { status = "sideways" },
    }
  end`);
  await editor.run("maths_toy.lua");
  const kept = await editor.lua(
    `local result = probe.client:get_results("toy:" .. vim.fn.getcwd())[...]
     return result.attachments[1] == print`,
    `${project.path("maths_toy.lua")}::maths::adds`,
  );
  expect(kept).toBe(true);
  expect(await editor.tree()).toBe(
    dedent(`
      ✗ maths_toy.lua
        ✗ maths
          - adds
          ✗ divides
          · rounds`),
  );
  expect(await editor.output("adds")).toBe("text, not a path");
  expect((await editor.position("divides"))?.result).toMatchObject({
    errors: [{ message: "café ✓" }],
    short: "7",
  });
  expect(await editor.messages()).toContain('The toy adapter gave "sideways" for rounds');
});
