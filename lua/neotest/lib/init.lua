-- The library for adapters, strategies and consumers. Each part loads when it is first used.
local MODULES = {
  files = "file",
  func_util = "func_util",
  persistent_window = "window",
  positions = "positions",
  process = "process",
  remote = "remote",
  subprocess = "subprocess",
  treesitter = "treesitter",
  ui = "ui",
  vim_test = "vim_test",
  xml = "xml",
}

---@class neotest.lib
---@field files neotest.lib.files
---@field func_util neotest.lib.func_util
---@field positions neotest.lib.positions
---@field process neotest.lib.process
---@field treesitter neotest.lib.treesitter
---@field xml neotest.lib.xml
local lib = {}

---`vim.notify`, callable from anywhere.
---@param message string
---@param level? integer
---@param opts? table
function lib.notify(message, level, opts)
  vim.schedule(function()
    local defaults = { title = "Neotest", icon = require("neotest.config").icons.notify }
    vim.notify(message, level, vim.tbl_extend("force", defaults, opts or {}))
  end)
end

return setmetatable(lib, {
  __index = function(_, name)
    return MODULES[name] and require("neotest.lib." .. MODULES[name])
  end,
})
