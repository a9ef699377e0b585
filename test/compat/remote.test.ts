import path from "node:path";
import { dedent, expect, Project, test } from "../support/index.ts";
import { MATHS_RUN, startWith, writeMaths } from "./support.ts";

test("a Lua adapter's command and folder go to the remote host, and its output comes back", async ({
  editor,
  project,
  scratch,
}) => {
  const far = new Project(path.join(scratch, "far"));
  writeMaths(far);
  writeMaths(project);
  await startWith(
    editor,
    `toy({ build_spec = function(args)
      local words = vim.tbl_map(vim.fn.shellescape, toy.build_spec(args).command)
      seen.there = lib.remote.to_remote(args.tree:data().path)
      seen.here = lib.remote.to_local(seen.there)
      return { command = 'echo "$SIDE" > ran; ' .. table.concat(words, " ") }
    end })`,
    `remote = {
      exec = { "env", "SIDE=far" },
      path_mappings = { { local_root = ${JSON.stringify(project.root)}, remote_root = ${JSON.stringify(far.root)} } },
    }`,
  );
  await editor.run("maths_toy.lua");
  expect(await editor.tree()).toBe(dedent(MATHS_RUN));
  expect([far.read("ran"), project.has("ran")]).toEqual(["far\n", false]);
  expect(await editor.lua("return seen")).toEqual({
    there: far.path("maths_toy.lua"),
    here: project.path("maths_toy.lua"),
  });
  // Its debug configuration would start the tests on this side.
  await editor.run("maths_toy.lua", { strategy: "dap" });
  await expect.poll(editor.messages).toContain("Remote toy tests cannot be debugged");
});
