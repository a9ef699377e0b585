-- Upstream has the same Lua name and the same command, so the two cannot both be installed.
-- This requires no module that upstream has too, since upstream's may be the one that loads.
local paths = require("neotest.paths")

local M = {}

M.ADVICE = "Remove or disable it: both use the name `neotest`."

---@return string[] others The folders of any other neotest on the runtimepath.
---@return boolean shadowed Whether one of them comes first, so that `require` finds it.
function M.find()
  local own, others, first = paths.plugin_root(), {}, nil
  for _, file in ipairs(vim.api.nvim_get_runtime_file("lua/neotest/init.lua", true)) do
    local root = paths.real(vim.fs.dirname(vim.fs.dirname(vim.fs.dirname(file))))
    first = first or root
    if root ~= own and not vim.list_contains(others, root) then
      others[#others + 1] = root
    end
  end
  return others, first ~= nil and first ~= own
end

local warned = false

---Warns of any other installed copy: once, or every time if that copy keeps this one from working.
---@return boolean shadowed
function M.warn()
  local others, shadowed = M.find()
  if others[1] and (shadowed or not warned) then
    warned = true
    local message = "neotest: A second neotest is on the runtimepath%s: %s. %s"
    local effect = shadowed and ", and loads in place of neotest-host" or ""
    vim.notify(message:format(effect, others[1], M.ADVICE), vim.log.levels.ERROR, { title = "Neotest" })
  end
  return shadowed
end

return M
