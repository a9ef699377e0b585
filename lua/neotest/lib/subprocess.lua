-- Upstream hands work to a second Neovim, and adapters ask for it. This plugin has none, so calls run in the editor.
local M = {}

---@return boolean
function M.enabled()
  return false
end

---@return boolean
function M.is_child()
  return false
end

---Does nothing, since the editor already has its runtimepath.
function M.add_paths_to_rtp() end

---Calls the function in the editor, for adapters that do not check `enabled` first.
---@async
---@param expression string Lua that evaluates to a function.
---@param args? any[]
---@return any result, string? err
function M.call(expression, args)
  local ok, result = pcall(function()
    return assert(loadstring("return " .. expression))()(unpack(args or {}))
  end)
  if ok then
    return result
  end
  return nil, result
end

return M
