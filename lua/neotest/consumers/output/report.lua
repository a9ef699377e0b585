-- What the output window says of a failure: its message, the difference, and its frames.
local Canvas = require("neotest.ui.canvas")
local causes = require("neotest.ui.causes")
local difference = require("neotest.consumers.output.difference")
local fit = require("neotest.fit")
local highlights = require("neotest.ui.highlights")
local look = require("neotest.ui.look")
local navigate = require("neotest.ui.navigate")

local M = {}

local MAX = { failures = 5, errors = 5, frames = 15, lines = 200, rows_of_line = 8, tests = 200 }

---@alias neotest.Failure { suite: neotest.Suite, node: neotest.Tree, error: neotest.Error }

---@class neotest.Report
---@field lines neotest.Line[]
---@field failures neotest.Failure[] Those that are shown whole.
---@field starts integer[] The line on which each of them starts.
---@field diffs string[][] The runners' diffs that it has replaced with its own.

---@param report neotest.Report Added to.
---@param chunks neotest.Chunk[]
---@param place? neotest.Place
local function add(report, chunks, place)
  report.lines[#report.lines + 1] = Canvas.line(chunks, place)
end

---The window does not wrap, since runners draw tables. A message is prose, so it is wrapped here.
---@param report neotest.Report Added to.
---@param parts string[]
---@param group_of? fun(line: string): string? For the lines of a diff, which are left whole.
local function add_text(report, parts, group_of)
  local cells = require("neotest.ui.float").max_width() - 2
  for _, part in ipairs(vim.list_slice(parts, 1, MAX.lines)) do
    for _, row in ipairs(group_of and { part } or fit.wrap(part, cells, MAX.rows_of_line)) do
      add(report, { { "  " .. row, group_of and group_of(part) } })
    end
  end
  if #parts > MAX.lines then
    add(report, { { "  … " .. look.counted(#parts - MAX.lines, "more line"), highlights().detail } })
  end
end

---@param report neotest.Report Added to.
---@param err neotest.Error
local function add_difference(report, err)
  local groups = highlights()
  local by_mark = { ["-"] = groups.passed, ["+"] = groups.failed, ["…"] = groups.detail }
  add(report, {})
  add(report, { { "  - expected", by_mark["-"] }, { "  + actual", by_mark["+"] } })
  add_text(report, vim.split(difference.text(err), "\r?\n", { trimempty = true }), function(line)
    return by_mark[line] or by_mark[line:sub(1, 1)]
  end)
end

---Of several frames in a row outside the project, only the innermost is shown.
---@param report neotest.Report Added to.
---@param frames neotest.Frame[]
local function add_frames(report, frames)
  local groups, shown, hidden = highlights(), 0, 0
  for index, frame in ipairs(frames) do
    if frame.external and index > 1 and frames[index - 1].external then
      hidden = hidden + 1
    elseif shown < MAX.frames then
      shown = shown + 1
      add(report, {
        { "  at ", groups.detail },
        { causes.place(frame), frame.external and groups.detail or groups.file },
        { frame.name and " in " .. frame.name or "", groups.detail },
      }, { path = frame.path, row = frame.line })
    end
    if hidden > 0 and shown < MAX.frames and not (frames[index + 1] or {}).external then
      add(
        report,
        { { ("  … %s outside the project"):format(look.counted(hidden, "more frame")), groups.detail } }
      )
      hidden = 0
    end
  end
end

---@param report neotest.Report Added to.
---@param failure neotest.Failure
local function add_failure(report, failure)
  local err, number = failure.error, #report.failures + 1
  report.failures[number], report.starts[number] = failure, #report.lines
  local cause = err.cause
  if cause then
    local chunks = { { "  " .. causes.place(cause), highlights().file } }
    chunks[2] = cause.source and { "  " .. cause.source, highlights().detail } or nil
    add(report, chunks, { path = cause.path, row = cause.line })
  end
  local words, runners_diff = difference.split_message(err)
  report.diffs[#report.diffs + 1] = runners_diff[1] and runners_diff or nil
  add_text(report, words)
  if difference.exists(err) then
    add_difference(report, err)
  end
  local frames = err.frames or { err.line and { path = failure.node:data().path, line = err.line } or nil }
  if #frames > (cause and 1 or 0) then
    add(report, {})
    add_frames(report, frames)
  end
end

---@param report neotest.Report Added to.
---@param suite neotest.Suite
---@param node neotest.Tree
local function add_heading(report, suite, node)
  local position = node:data()
  local state, stale = look.state(suite, position)
  local result = state ~= "running" and suite.results[position.id]
  local notes = { state == position.type and "no result" or state }
  notes[#notes + 1] = result and result.duration_ms and look.duration(result.duration_ms) or nil
  notes[#notes + 1] = stale and "stale" or nil
  add(report, {
    look.icon(state, stale),
    { " " .. position.name, highlights().adapter_name },
    { "  " .. table.concat(notes, ", "), highlights().detail },
  }, position.type ~= "dir" and navigate.place_of(node) or nil)
end

---@return neotest.Report
local function new_report()
  return { lines = {}, failures = {}, starts = {}, diffs = {} }
end

---The failures at and below a position.
---@param suite neotest.Suite
---@param top neotest.Tree
---@return neotest.Report
function M.of_position(suite, top)
  local report, failures = new_report(), 0
  add_heading(report, suite, top)
  if suite.running[top:data().id] then
    return report
  end
  require("neotest.ui.failures")(suite, top, function(node, result)
    failures = failures + 1
    if node ~= top or failures > MAX.failures then
      add(report, {})
    end
    if failures > MAX.failures then
      add(report, { { "… and more failures", highlights().detail } })
      return "stop"
    elseif node ~= top then
      add_heading(report, suite, node)
    end
    for index, err in ipairs(vim.list_slice(result.errors or {}, 1, MAX.errors)) do
      if index > 1 then
        add(report, {})
      end
      add_failure(report, { suite = suite, node = node, error = err })
    end
  end)
  return report
end

---The failures that arose on one line. Each message is shown once, with the tests that got it.
---@param found neotest.SuiteGroup[]
---@return neotest.Report
function M.of_cause(found)
  local report, tally, by_message, listed = new_report(), causes.tally_of(found), {}, 0
  for _, one in ipairs(found) do
    for _, node in ipairs(causes.positions(one.suite, one.group, MAX.tests - listed)) do
      local err = one.group.errors[node:data().id]
      if not by_message[err.message] then
        by_message[err.message] = {}
        table.insert(by_message, by_message[err.message])
      end
      table.insert(by_message[err.message], { suite = one.suite, node = node, error = err })
      listed = listed + 1
    end
  end
  local title = tally.tests > 0 and causes.tests(tally) .. " failed here"
    or "This line kept tests from running"
  add(report, { { title, highlights().adapter_name } })
  for index, alike in ipairs(by_message) do
    if index > 1 then
      add(report, {})
    end
    if index <= MAX.failures then
      add_failure(report, alike[1])
      add(report, {})
    end
    for _, failure in ipairs(alike) do
      add_heading(report, failure.suite, failure.node)
    end
  end
  local left = tally.tests + tally.others - listed
  if left > 0 then
    add(report, { { ("… and %d more"):format(left), highlights().detail } })
  end
  return report
end

return M
