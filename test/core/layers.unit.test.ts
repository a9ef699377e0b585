import { spawnSync } from "node:child_process";
import path from "node:path";
import { expect, ROOT, test } from "../support/index.ts";

test("the check of layers names each kind of wrong require or import, and nothing else", ({ project }) => {
  project.write({
    "lua/neotest/host/init.lua": `-- require("neotest.consumers.run")
      local advice = "Give what require returns"
      local function later() return require("neotest.ui.float") end
      pcall(require, "neotest.consumers." .. name)
      require(name)
      require("neotest.gone")`,
    "lua/neotest/ui/float.lua": "",
    "lua/neotest/ui/a.lua": 'require("neotest.ui.b") require("neotest.host")',
    "lua/neotest/ui/b.lua": 'require "neotest.ui.a"',
    "lua/neotest/consumers/run.lua": "",
    "lua/neotest/stray.lua": "",
    "src/adapters/runners/a/index.ts": 'import type {\n  B,\n} from "../b/index.ts";',
    "src/adapters/runners/b/index.ts": 'import { x } from "../../../tree/x.ts";',
    "src/tree/x.ts": 'const late = () => import("../run/y.ts");',
    "src/run/y.ts": 'import { attach } from "neovim/lib/attach";',
    "src/host/main.ts": 'import { attach } from "neovim";',
  });
  const check = spawnSync(process.execPath, [path.join(ROOT, "scripts/layers.mjs"), project.root], {
    encoding: "utf8",
  });
  expect(check.status).toBe(1);
  expect(
    check.stderr
      .replaceAll("lua/neotest/", "")
      .replace(/, but .*/g, "")
      .trim()
      .split("\n"),
  ).toEqual([
    "host/init.lua requires a name that cannot be read. Begin it with a string.",
    "host/init.lua requires neotest.gone, which does not exist.",
    "stray.lua is in no layer. Add its folder to scripts/layers.mjs.",
    "host/init.lua uses ui/float.lua",
    "host/init.lua uses consumers/run.lua",
    "A cycle: ui/a.lua → ui/b.lua → ui/a.lua",
    "src/adapters/runners/a/index.ts uses src/adapters/runners/b/index.ts",
    "src/run/y.ts imports neovim/lib/attach, which only src/host/ may.",
    "src/tree/x.ts uses src/run/y.ts",
  ]);
});
