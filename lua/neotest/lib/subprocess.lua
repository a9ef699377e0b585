-- Adapters ask whether there is a second Neovim to hand work to. There is none: they run in this one.
local M = {}

---@return boolean
function M.enabled()
  return false
end

---@return boolean
function M.is_child()
  return false
end

---This Neovim has its runtimepath already.
function M.add_paths_to_rtp() end

---Calls a function here, for adapters that do not ask `enabled` first.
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
