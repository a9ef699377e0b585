-- Finds the causes of failures in a buffer, and words them the same in every view.
local buffers = require("neotest.ui.buffers")
local line_map = require("neotest.ui.line_map")
local look = require("neotest.ui.look")
local mirror = require("neotest.mirror")

local M = {}

---@class neotest.CauseTally
---@field tests integer
---@field others integer Files and folders.
---@field messages table<string, integer>

---@alias neotest.SuiteGroup { suite: neotest.Suite, group: neotest.CauseGroup }

---The text that each group's line refers to. It is not `rows` if the file had changed before it was first read.
---@type table<neotest.CauseGroup, { buf: integer, version: integer, rows?: fun(): neotest.LineMap }>
local baselines = setmetatable({}, { __mode = "k" })

---@return neotest.CauseTally
function M.tally()
  return { tests = 0, others = 0, messages = {} }
end

---@param tally neotest.CauseTally Added to.
---@param suite neotest.Suite
---@param id string
---@param err neotest.Error
function M.count(tally, suite, id, err)
  -- Only files and folders have counts, and asking for the position would decode its file.
  local kind = suite.counts[id] and "others" or "tests"
  tally[kind], tally.messages[err.message] = tally[kind] + 1, (tally.messages[err.message] or 0) + 1
end

---@param found neotest.SuiteGroup[]
---@return neotest.CauseTally
function M.tally_of(found)
  local tally = M.tally()
  for _, one in ipairs(found) do
    for id, err in pairs(one.group.errors) do
      M.count(tally, one.suite, id, err)
    end
  end
  return tally
end

---@param tally neotest.CauseTally
---@return string message The commonest.
---@return integer others How many other messages there are.
function M.message(tally)
  local best, most, kinds = "", 0, 0
  for message, count in pairs(tally.messages) do
    kinds = kinds + 1
    if count > most or (count == most and message < best) then
      best, most = message, count
    end
  end
  return best:gsub("%z", "^@"), kinds - 1
end

---@param tally neotest.CauseTally
---@return string text Such as "16 tests". Empty if only files and folders failed there.
function M.tests(tally)
  return tally.tests > 0 and look.counted(tally.tests, "test") or ""
end

---@param tally neotest.CauseTally
---@return string
function M.describe(tally)
  local message, others = M.message(tally)
  return (tally.tests > 0 and M.tests(tally) .. " failed here: " or "")
    .. message
    .. (others > 0 and ("\n(and %s)"):format(look.counted(others, "other message")) or "")
end

---@param path? string
---@return boolean
function M.any_in(path)
  for _, suite in pairs(mirror.suites) do
    if suite.causes.by_path[path or ""] then
      return true
    end
  end
  return false
end

---@param suite neotest.Suite
---@param group neotest.CauseGroup
---@return boolean
local function has_current(suite, group)
  for id in pairs(group.errors) do
    if not suite.results[id].stale then
      return true
    end
  end
  return false
end

---@param buf integer
---@return table<string, integer[]> rows By their text without its indentation.
local function rows_by_text(buf)
  local rows = {}
  for index, line in ipairs(vim.api.nvim_buf_get_lines(buf, 0, -1, false)) do
    local text = vim.trim(line)
    rows[text] = rows[text] or {}
    table.insert(rows[text], index - 1)
  end
  return rows
end

---The groups whose cause is in a buffer, by the row that their line has now. A rewritten line has none.
---@param buf integer
---@return table<integer, neotest.SuiteGroup[]>
function M.by_row(buf)
  local by_row, on_disk, by_text = {}, nil, nil
  local function row_of(suite, group)
    local baseline = baselines[group]
    baseline = baseline and baseline.buf == buf and baseline or { buf = buf }
    if baseline.version ~= group.version and has_current(suite, group) then
      on_disk = on_disk or line_map.tracker(buf, line_map.disk_text(buf))
      baseline.rows = on_disk
    end
    baselines[group], baseline.version = baseline, group.version
    if baseline.rows then
      local row, rewritten = baseline.rows()(group.line)
      return not rewritten and row or nil
    end
    by_text = by_text or rows_by_text(buf)
    local rows = by_text[group.source or false] or {}
    return vim.list_contains(rows, group.line) and group.line or #rows == 1 and rows[1] or nil
  end
  local line_count = vim.api.nvim_buf_line_count(buf)
  for _, suite in vim.spairs(mirror.suites) do
    for _, group in pairs(suite.causes.by_path[buffers.path(buf) or ""] or {}) do
      local row = not group.is_direct and row_of(suite, group)
      -- An unexpected end of the file may be reported on the line after the last.
      row = row and row <= line_count and math.min(row, line_count - 1)
      if row then
        by_row[row] = by_row[row] or {}
        table.insert(by_row[row], { suite = suite, group = group })
      end
    end
  end
  return by_row
end

---Some of a group's positions. Finding all would decode too many files.
---@param suite neotest.Suite
---@param group neotest.CauseGroup
---@param limit integer
---@return neotest.Tree[]
function M.positions(suite, group, limit)
  local ids = {}
  for id in pairs(group.errors) do
    if #ids == limit then
      break
    end
    ids[#ids + 1] = id
  end
  table.sort(ids)
  return vim
    .iter(ids)
    :map(function(id)
      return suite.tree:get_key(id)
    end)
    :totable()
end

---@param place { path: string, line?: integer }
---@return string
function M.place(place)
  return look.path(place.path) .. (place.line and ":" .. place.line + 1 or "")
end

return M
