import mocha from "../samples/mocha.ts";
import node from "../samples/node.ts";
import playwright from "../samples/playwright.ts";
import { expect, needs, test } from "../support/index.ts";
import { RUNNERS } from "./runners.ts";

/** Stands in for js-debug: it starts what the configuration names, and no more. */
const LAUNCH_ONLY = `
  package.loaded.dap = { adapters = { ["pwa-node"] = {} } }
  package.loaded["neotest.client.strategies.dap"] = function(spec)
    probe.configuration = vim.tbl_extend("keep", spec.strategy, { env = spec.env, cwd = spec.cwd })
    local given, path = probe.configuration, vim.fn.tempname()
    return {
      output = function() return path end,
      stop = function() end,
      result = function()
        local command = { given.runtimeExecutable, unpack(given.runtimeArgs) }
        local ended = require("neotest.task").await(function(resume)
          vim.system(command, { cwd = given.cwd, env = given.env }, vim.schedule_wrap(resume))
        end)
        vim.fn.writefile({}, path)
        return ended.code
      end,
    }
  end`;

for (const runner of RUNNERS) {
  test(`${runner}: the debug configuration runs the test with no timeout, and records its result`, async ({
    editor,
    project,
    skip,
  }) => {
    runner.install(project, skip, { testTimeout: 1 });
    project.write({
      "a.test.js": 'it("paused", () => new Promise((go) => setTimeout(go, 50)));\nit("other", () => {});',
    });
    await editor.lua(LAUNCH_ONLY);
    await editor.run(project.path("a.test.js::paused"), { strategy: "dap" });
    expect(await editor.lua("return probe.configuration")).toMatchObject({
      type: "pwa-node",
      request: "launch",
    });
    expect(await editor.tree()).toBe("· a.test.js\n  ✓ paused\n  · other");
  });
}

for (const [name, sample] of Object.entries({ node, mocha, playwright })) {
  test(`${name}: the debug configuration runs the file, and records its results`, async ({
    editor,
    project,
    skip,
  }) => {
    needs(skip, ...sample.needs);
    sample.write(project);
    await editor.lua(LAUNCH_ONLY);
    await editor.run(project.path(sample.file), { strategy: "dap" });
    expect(await editor.lua("return probe.configuration.type")).toBe("pwa-node");
    expect(await editor.tree()).toBe(sample.tree);
  });
}
