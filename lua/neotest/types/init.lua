---@class neotest.Adapter
---@field name string
---@field root async fun(dir: string): string? The root of the project that holds the folder.
---@field filter_dir? async fun(name: string, rel_path: string, root: string): boolean Whether to search a folder.
---@field is_test_file async fun(file_path: string): boolean
---@field discover_positions async fun(file_path: string): neotest.Tree?
---@field build_spec async fun(args: neotest.RunArgs): neotest.RunSpec|neotest.RunSpec[]|nil
---@field results async fun(spec: neotest.RunSpec, result: neotest.StrategyResult, tree: neotest.Tree): table<string, neotest.Result>

---@class neotest.RunArgs: neotest.run.RunArgs
---@field tree neotest.Tree

---@class neotest.RunSpec
---@field command? string[]|string A string goes to 'shell'.
---@field env? table<string, string>
---@field cwd? string
---@field context? any Anything that `results` will need.
---@field strategy? table|neotest.Strategy Options for the run's strategy, or a strategy to use in its place.
---@field stream? fun(next_lines: async fun(): string[]): (async fun(): table<string, neotest.Result>?)

---@class neotest.StrategyContext
---@field position neotest.Position
---@field adapter neotest.Adapter

---@class neotest.StrategyResult
---@field code integer
---@field output string The path of a file that holds the output.

return {
  ---@enum neotest.PositionType
  PositionType = { dir = "dir", file = "file", namespace = "namespace", test = "test" },
  ---@enum neotest.ResultStatus
  ResultStatus = { passed = "passed", failed = "failed", skipped = "skipped" },
  Tree = require("neotest.types.tree"),
  FanoutAccum = require("neotest.types.fanout_accum"),
}
