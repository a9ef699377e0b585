-- Asks the host which tests a line or a change can affect.
local host = require("neotest.host")
local look = require("neotest.ui.look")
local paths = require("neotest.paths")

---@class neotest.Selection A `LikelySelection` of src/impact/selection.ts.
---@field adapter string
---@field ids string[]
---@field tests integer
---@field total integer
---@field reasons { reason: string, tests: integer, examples: string[] }[]
---@field rest integer
---@field blind? boolean

local M = {}

---@param args { [1]?: string, line?: integer }
---@return { path: string, row?: integer, text?: string }? place Nothing if the buffer is not a file.
function M.place(args)
  local path = args[1] and paths.real(args[1]) or paths.of_buffer(0)
  local row = args.line or not args[1] and vim.fn.line(".") - 1 or nil
  return path and { path = path, row = row, text = require("neotest.client").modified_text(path) }
end

---@async
---@param method "related"|"changed"
---@param params table
---@param adapter_id? string Only this suite counts.
---@return neotest.Selection[]? selections Those with something to run.
---@return string|integer|nil error_or_files How many files have changed.
function M.ask(method, params, adapter_id)
  local err, answer = host.call(method, params)
  if err then
    return nil, err
  end
  return vim.tbl_filter(function(selection)
    local has_tests = selection.ids[1] ~= nil or (method == "changed" and selection.rest > 0)
    return has_tests and selection.adapter == (adapter_id or selection.adapter)
  end, answer.selections or answer),
    answer.files
end

---@param selections neotest.Selection[]
---@return table<string, string[]> ids By adapter id.
---@return string notice
function M.merge(selections)
  local ids, tests, total = {}, 0, 0
  for _, selection in ipairs(selections) do
    ids[selection.adapter] = selection.ids
    tests, total = tests + selection.tests, total + selection.total
  end
  return ids, ("Running %d of %s. :Neotest why gives the reasons."):format(tests, look.counted(total, "test"))
end

return M
