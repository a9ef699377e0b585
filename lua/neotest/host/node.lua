-- Which Node runs the host. Runners are not affected: they get the editor's PATH.
local config = require("neotest.config")

local M = {}

M.ADVICE = "Install Node 20 or later, or set the `node` option."

---The newer Node that was found for each value of the option that proved too old.
---@type table<string, string>
local substitutes = {}

---@return string? program, string? problem
function M.program()
  for _, program in ipairs({ substitutes[config.node] or config.node, config.node }) do
    if vim.fn.executable(program) == 1 then
      return program
    end
  end
  return nil, ("Node was not found as `%s`. %s"):format(config.node, M.ADVICE)
end

---Reads what rplugin/node/neotest/node-version.js printed, and uses the program that it found from now on.
---@param printed string
---@return string? program, string version_or_problem
function M.adopt(printed)
  local version, program = printed:match("%f[^\n%z](v%d[^\r\n]*)%s*([^\r\n]*)")
  if not program or program == "" then
    local said = version and "is " .. version or ("said %q"):format(vim.trim(printed))
    return nil, ("`%s` %s, and no newer Node was found. %s"):format(config.node, said, M.ADVICE)
  end
  substitutes[config.node] = program
  return program, version
end

return M
