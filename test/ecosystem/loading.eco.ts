import { expect, test, which } from "../support/index.ts";
import { plugins } from "./checkouts.ts";

/** The adapters in upstream's README that `require` gives ready for `setup`, under their repository's name. */
const PLAIN =
  `bash bazel bun busted dart deno dotnet elixir foundry gleam-unitest go golang gradle haskell java jest
  minitest mocha nix odin pest phpunit plenary python rspec ruby-minitest rust scala stenciljs
  swift-testing testthat tryke vitest vstest zig`.split(/\s+/);

/** Each checkout, the Lua that its README puts in `adapters`, and other plugins that it requires. */
const ADAPTERS: [string, string, ...string[]][] = [
  ...PLAIN.map((name): [string, string] => [`neotest-${name}`, `require("neotest-${name}")`]),
  ["hardhat.nvim", `require("neotest-hardhat")`],
  ["neotest-ctest", `require("neotest-ctest").setup({})`],
  ["neotest-gtest", `require("neotest-gtest").setup({})`],
  ["neotest-kotlin.nvim", `require("neotest-kotest")`],
  ["neotest-nix-unit.nvim", `require("neotest-nix-unit")`],
  ["neotest-nodejs", `require("neotest-nodejs")({})`],
  ["neotest-vim-test", `require("neotest-vim-test")`, "vim-test"],
  ["neotest-playwright", `require("neotest-playwright").adapter({ options = {} })`],
  ["rustaceanvim", `require("rustaceanvim.neotest")`],
];

test.for(ADAPTERS)(
  "%s loads, and setup accepts it",
  async ([name, adapter, ...more], { editor, project, skip }) => {
    const runtimepath = plugins(
      skip,
      name,
      "nvim-nio",
      "plenary.nvim",
      "nvim-treesitter",
      "parsers",
      ...more,
    );
    project.write({ "notes.txt": "" });
    await editor.start({ setup: false, runtimepath });
    await editor.lua(`vim.fn.mkdir(vim.fn.stdpath("data"), "p"); probe.setup({ adapters = { ${adapter} } })`);
    await editor.discover();
    expect(await editor.lua(`return #require("neotest.config.adapters").by_handle`)).toBe(1);
    // This one looks for its root by starting its runner.
    const expected = name === "neotest-bazel" && !which("bazel") ? [expect.stringContaining("'bazel'")] : [];
    expect((await editor.messages()).match(/^neotest: .*/gm) ?? []).toEqual(expected);
  },
);
