-- Turns the built-in adapters' debug requests into nvim-dap configurations.
local literal = require("neotest.client.debug.literal")

local M = {}

local RELAY_TYPE = "neotest-relay"

---@return table dap
function M.require_dap()
  local found, dap = pcall(require, "dap")
  if not found and tostring(dap):find("module 'dap' not found", 1, true) then
    error("Debugging needs nvim-dap, which is not installed. Add the plugin mfussenegger/nvim-dap.", 0)
  end
  return found and dap or error(dap, 0)
end

---@param types string[]
---@param needs? string
---@return string
function M.missing_adapter(types, needs)
  return ("nvim-dap has no debug adapter named %s. Install %s and register it: see :help dap-adapter."):format(
    table.concat(types, " or "),
    needs or "one"
  )
end

---@param suite neotest.Suite
---@param node neotest.Tree
---@return table
local function dap_option(suite, node)
  local option = vim.tbl_get(require("neotest.config").project_of(suite.root), "builtin", suite.name, "dap")
  if not vim.is_callable(option) then
    return option or {}
  end
  local ok, value = pcall(option, node:data().path)
  if not ok or (value ~= nil and type(value) ~= "table") then
    error(
      ("The option builtin.%s.dap failed: %s"):format(suite.name, ok and "it must return a table" or value),
      0
    )
  end
  return value or {}
end

---@param debug table
---@param wanted? string The type that the user chose.
---@return table variant What differs for the registered adapter.
local function registered_variant(debug, wanted)
  local adapters, types = M.require_dap().adapters, {}
  for _, variant in ipairs(vim.list_extend({ { type = debug.configuration.type } }, debug.alternatives or {})) do
    if adapters[variant.type] and variant.type == (wanted or variant.type) then
      return variant
    end
    types[#types + 1] = variant.type
  end
  return adapters[wanted] and {} or error(M.missing_adapter(wanted and { wanted } or types, debug.needs), 0)
end

---@param argv string[]
---@param cwd string Where the run's own client starts. Compose finds its project from there.
---@return table variant
local function relay_variant(argv, cwd)
  local dap = M.require_dap()
  dap.adapters[RELAY_TYPE] =
    { type = "executable", command = argv[1], args = vim.list_slice(argv, 2), options = { cwd = cwd } }
  return { type = RELAY_TYPE }
end

---@param debug table A `DebugLaunch` of src/adapters/contract.ts.
---@param suite neotest.Suite
---@param node neotest.Tree
---@return table configuration
function M.configuration(debug, suite, node)
  local own = dap_option(suite, node)
  local variant = debug.relay and relay_variant(debug.relay, suite.root)
    or registered_variant(debug, own.type)
  local planned = literal.shield(vim.tbl_extend("force", debug.configuration, variant))
  return vim.tbl_deep_extend("force", planned, own, debug.relay and variant or {})
end

return M
