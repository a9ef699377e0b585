-- The paths that the user has passed as arguments, which may lead a Lua adapter to a new root.
local by_handle = require("neotest.config.adapters").by_handle

local M = {}

---@type table<string, true>
M.paths = {}

---@param path string
function M.add(path)
  local is_new = not M.paths[path]
  M.paths[path] = true
  -- A search that is under way may have passed the folder already.
  if is_new and by_handle[1] and vim.fn.isdirectory(path) == 1 then
    require("neotest.host").notify("refresh", { reset = false })
  end
end

return M
