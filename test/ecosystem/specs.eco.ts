import { spawnSync } from "node:child_process";
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { expect, PATH, ROOT, test } from "../support/index.ts";
import { plugins } from "./checkouts.ts";

const SPECS = [
  "types/tree_spec.lua",
  "lib/positions/init_spec.lua",
  "lib/files/init_spec.lua",
  "lib/process/init_spec.lua",
  "lib/xml_spec.lua",
  "lib/treesitter/match_limit_spec.lua",
  "client/strategies/integrated_spec.lua",
];

test.for(SPECS)("upstream's %s passes against this library", async (spec, { project, skip, annotate }) => {
  const runtimepath = [ROOT, ...plugins(skip, "nvim-nio", "plenary.nvim", "parsers")];
  const [upstream] = plugins(skip, "neotest") as [string];
  // The specs look for a README. Upstream's own folder would put its modules on Lua's path.
  project.write({ "README.md": "" });
  const lua = `vim.opt.runtimepath:prepend(vim.json.decode(vim.env.PLUGINS))
    assert(debug.getinfo(require("neotest.lib").notify).source:find(vim.env.OURS, 1, true))
    require("plenary.busted").run(vim.env.SPEC)`;
  const { stdout, stderr } = spawnSync(
    process.env.NVIM_BIN ?? "nvim",
    ["--headless", "--clean", "-c", `lua ${lua.replaceAll("\n", ";")}`, "-c", "cquit"],
    {
      cwd: project.root,
      encoding: "utf8",
      timeout: 900_000,
      env: {
        ...process.env,
        PATH,
        XDG_STATE_HOME: project.root,
        PLUGINS: JSON.stringify(runtimepath),
        PLENARY_TEST_TIMEOUT: "800000",
        OURS: ROOT,
        SPEC: path.join(upstream, "tests/unit", spec),
      },
    },
  );
  const output = stripVTControlCharacters(stdout + stderr);
  const count = (label: string): number =>
    Number(new RegExp(`^${label} ?: \\s*(\\d+)`, "m").exec(output)?.[1]);
  await annotate(`${count("Success")} passed`);
  expect([count("Failed"), count("Errors")], output).toEqual([0, 0]);
  expect(count("Success")).toBeGreaterThan(0);
});
