-- What can be done with the failures in an output window: compare their values, accept a snapshot, trace a test.
local difference = require("neotest.consumers.output.difference")
local notify = require("neotest.notify")

local M = {}

---@param failure neotest.Failure
---@return boolean
local function has_values(failure)
  return difference.exists(failure.error)
end

---@param failure neotest.Failure
---@return boolean
local function is_snapshot(failure)
  return failure.error.message:lower():find("snapshot", 1, true) ~= nil
end

---@param failure neotest.Failure
---@return boolean
local function can_be_traced(failure)
  return failure.suite.traces == true and failure.node:data().type == "test"
end

---@param failure neotest.Failure
local function accept(failure)
  local args = { failure.node:data().id, adapter = failure.suite.id, update_snapshots = true }
  require("neotest.client.consumers").call("run", "run", args)
end

---The failure that a line of the window belongs to if it fits, or else the first that does.
---@param report neotest.Report
---@param fits fun(failure: neotest.Failure): boolean
---@param line? integer
---@return neotest.Failure?
local function failure_at(report, fits, line)
  local found
  for index, failure in ipairs(report.failures) do
    found = fits(failure) and (not found or report.starts[index] <= (line or 0)) and failure or found
  end
  return found
end

---@param report neotest.Report
---@param line? integer The cursor's, if it is in the report's window.
---@param close fun() Closes that window.
function M.diff(report, line, close)
  local failure = failure_at(report, has_values, line)
  if not failure then
    return notify.info(
      report.failures[1] and "The runner gave no expected and actual values for this failure."
        or "There is no failure here to compare."
    )
  end
  close()
  require("neotest.consumers.output.diff")(
    failure.node:data().name,
    failure.error,
    is_snapshot(failure) and function()
      accept(failure)
    end or nil
  )
end

---@param canvas neotest.Canvas
---@param current fun(): neotest.Report
---@param close fun()
function M.map(canvas, current, close)
  canvas:map("d", "Compare expected and actual", function()
    M.diff(current(), vim.fn.line("."), close)
  end)
  canvas:map("U", "Accept the snapshot", function()
    local failure = failure_at(current(), is_snapshot, vim.fn.line("."))
    if not failure then
      return notify.info("No snapshot has failed here.")
    end
    close()
    accept(failure)
  end)
  canvas:map("S", "Trace, and open the step that failed", function()
    local failure = failure_at(current(), can_be_traced, vim.fn.line("."))
    if not failure then
      local first = current().failures[1]
      local is_unable = first and not first.suite.traces
      return notify.info(is_unable and first.suite.name .. " has no tracing." or "No test has failed here.")
    end
    close()
    local args = { failure.node:data().id, adapter = failure.suite.id }
    require("neotest.client.consumers").call("trace", "run", args)
  end)
end

---@param report neotest.Report
---@return string[] hints The keys that have something to act on.
function M.hints(report)
  local hints = {}
  hints[#hints + 1] = failure_at(report, can_be_traced) and "S trace" or nil
  hints[#hints + 1] = failure_at(report, has_values) and "d diff" or nil
  hints[#hints + 1] = failure_at(report, is_snapshot) and "U accept" or nil
  return hints
end

return M
