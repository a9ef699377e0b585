-- Coverage: what the host has measured, and the views of it.
local events = require("neotest.events")
local host = require("neotest.host")
local look = require("neotest.ui.look")
local notify = require("neotest.notify")
local paths = require("neotest.paths")
local task = require("neotest.task")

---@class neotest.CoveredLine
---@field line integer Zero-based.
---@field hits integer
---@field branches? integer
---@field branches_taken? integer
---@field failing? boolean A test that fails now ran it.

---@class neotest.FileCoverage
---@field lines neotest.CoveredLine[]
---@field branch_lines? neotest.CoveredLine[] Those where only a branch starts. They count for branches alone.
---@field stale boolean

local M = {}

---Nil until the user has chosen. Until then, the gutter shows as soon as there is new coverage.
---@type boolean?
local wanted

local function gutter()
  return require("neotest.consumers.coverage.gutter")
end

---@async
---@param method string
---@param params table
---@return any value Nothing if it failed, which the user is told.
local function ask(method, params)
  task.leave_fast_event()
  local err, value = host.call(method, params)
  task.leave_fast_event()
  host.show_error(err)
  return value
end

---@async
---@param path? string The current file if absent.
---@param row? integer
---@return { path: string, row?: integer, text?: string }?
local function place(path, row)
  task.leave_fast_event()
  path = path and paths.real(path) or paths.of_buffer(0)
  if not path then
    return notify.warn("This buffer is not a file. Open a source file to see its coverage.")
  end
  return { path = path, row = row, text = require("neotest.client").modified_text(path) }
end

---@param path? string
---@param callback fun(file?: neotest.FileCoverage)
M.get = task.entry(function(path, callback)
  local at = place(path)
  callback(at and ask("coverage", at) or nil)
end)

---Gives the ids of the tests that ran a line. With no callback it lists them, for the cursor by default.
---@param path? string
---@param line? integer Zero-based.
---@param callback? fun(ids: string[])
M.tests = task.entry(function(path, line, callback)
  task.leave_fast_event()
  local at = place(path, line or vim.fn.line(".") - 1)
  local found = at and ask("coverage_tests", vim.tbl_extend("error", at, { list = not callback }))
  if callback then
    local ids = {}
    for _, own in vim.spairs(found and found.ids or {}) do
      vim.list_extend(ids, own)
    end
    callback(ids)
  elseif found then
    require("neotest.consumers.coverage.tests")(at, found)
  end
end)

M.report = task.entry(function()
  local rows = ask("coverage_report", vim.empty_dict())
  if rows and not rows[1] then
    notify.info("There is no coverage yet. Use :Neotest coverage to measure it.")
  elseif rows then
    require("neotest.consumers.coverage.report")(rows)
  end
end)

M.toggle = task.entry(function()
  task.leave_fast_event()
  wanted = not gutter().is_shown()
  gutter().show(wanted)
end)

M.clear = task.entry(function()
  ask("coverage_clear", vim.empty_dict())
end)

---@param names string[]
---@param sentence string
---@return string
local function left_out(names, sentence)
  return names[1] and sentence:format(look.counted(#names, "other"), names[1]) or ""
end

---@param args string|string[]|{ path_mappings?: table[] } Several reports are merged.
---@param opts? { path_mappings?: table[] } By default those of the `remote` option.
M.load = task.entry(function(args, opts)
  args = vim.tbl_extend("keep", type(args) == "table" and args or { args }, opts or {})
  local config, reports = require("neotest.config"), {}
  for index = 1, math.max(#args, 1) do
    if type(args[index]) ~= "string" then
      return notify.warn("Name the LCOV, Cobertura or JaCoCo reports to load.")
    end
    local path = paths.real(args[index])
    local mappings = args.path_mappings
      or config.coverage.path_mappings
      or require("neotest.mirror.mounts").path_mappings(config.project_of(path).remote, path)
    reports[index] = { path = path, path_mappings = require("neotest.host.settings").as_data(mappings) }
  end
  local loaded = ask("coverage_load", { reports = reports })
  if not loaded then
    return
  end
  local files = look.counted(loaded.files, "file")
  local problems = left_out(loaded.missing, " Not found here: %s, such as %s.")
    .. left_out(loaded.ambiguous, " Left out, since several files have the same name: %s, such as %s.")
  if problems == "" then
    notify.info(("Loaded the coverage of %s."):format(files))
  else
    notify.warn(("Loaded %s.%s"):format(files, problems))
  end
end)

---@param args string|{ [1]: string, force?: boolean }
---@param opts? { force?: boolean } With `force`, it also replaces a file that is not an LCOV report.
M.export = task.entry(function(args, opts)
  args = vim.tbl_extend("keep", type(args) == "table" and args or { args }, opts or {})
  if type(args[1]) ~= "string" then
    return notify.warn("Name the LCOV file to write.")
  end
  local written = ask("coverage_export", { path = paths.real(args[1]), force = args.force })
  return written and notify.info(("Wrote the coverage of %s."):format(look.counted(written.files, "file")))
end)

---@param step 1|-1
---@return fun()
local function jump(step)
  return task.entry(function()
    local at = place()
    local file = at and ask("coverage", at)
    if not at or paths.of_buffer(0) ~= at.path then
      return
    elseif not file then
      return notify.info("This file has no coverage yet. Use :Neotest coverage to measure it.")
    end
    local row, starts = vim.fn.line(".") - 1, {}
    for index, line in ipairs(file.lines) do
      local follows_another = index > 1 and file.lines[index - 1].hits == 0
      if line.hits == 0 and not follows_another and (line.line - row) * step > 0 then
        starts[#starts + 1] = line.line
      end
    end
    local target = starts[step == 1 and 1 or #starts]
    if not target then
      return notify.info(("No uncovered line %s."):format(step == 1 and "below" or "above"))
    end
    require("neotest.ui.navigate").move(target, #vim.fn.getline(target + 1):match("^%s*"))
  end)
end

M.next, M.prev = jump(1), jump(-1)

---The share of a buffer's lines that ran, such as `87%`; `~87%` if stale. Empty while the gutter is hidden.
---@param args? { buffer?: integer, escape?: boolean } Unless `escape` is false, `%` is doubled.
---@return string
function M.statusline(args)
  args = args or {}
  local buf = (args.buffer or 0) == 0 and vim.api.nvim_get_current_buf() or args.buffer
  local totals = gutter().totals[buf]
  if not totals or totals.total == 0 then
    return ""
  end
  local text = (totals.stale and "~" or "") .. look.percent(totals.covered, totals.total)
  return args.escape == false and text or look.for_statusline({ { text } }, "", false)
end

return setmetatable(M, {
  __call = function()
    events.on("coverage_changed", "coverage", function()
      gutter().show(wanted ~= false)
    end)
    return M
  end,
})
