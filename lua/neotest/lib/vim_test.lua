local M = {}

local SCOPES = { dir = "suite", file = "file", namespace = "nearest", test = "nearest" }

---The arguments that the user has given vim-test for a runner, in `g:test#<language>#<runner>#options`.
---@param language string
---@param runner string
---@param position? neotest.Position
---@return string[]?
function M.collect_args(language, runner, position)
  local function words(value)
    return type(value) == "string" and vim.split(value, "%s+", { trimempty = true }) or value
  end
  local options = vim.g[("test#%s#%s#options"):format(language, runner)]
  if type(options) ~= "table" then
    return words(options)
  end
  local scoped = options[SCOPES[position and position.type or "dir"]]
  return vim.list_extend(words(scoped or {}), words(options.all or {}))
end

return M
