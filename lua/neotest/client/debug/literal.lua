-- nvim-dap expands `${file}` and the like in every string, but a test's name or path must stay as it is.
local M = {}

local SHIELDED = "$\1{"

---@param value any
---@param from string
---@param to string
---@return any
local function replace(value, from, to)
  if type(value) == "string" then
    return (value:gsub(vim.pesc(from), to))
  elseif type(value) ~= "table" then
    return value
  end
  local copy = setmetatable({}, getmetatable(value))
  for key, item in pairs(value) do
    copy[key] = replace(item, from, to)
  end
  return copy
end

---@generic T
---@param value T
---@return T
function M.shield(value)
  return replace(value, "${", SHIELDED)
end

---Undoes `shield` in place, once nvim-dap has expanded what it would.
---@param configuration table
function M.unshield(configuration)
  for key, value in pairs(configuration) do
    configuration[key] = replace(value, SHIELDED, "${")
  end
end

return M
