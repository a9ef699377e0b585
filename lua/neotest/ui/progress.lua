-- How far the latest request has got.
local look = require("neotest.ui.look")
local mirror = require("neotest.mirror")
local pace = require("neotest.pace")
local runs = require("neotest.mirror.runs")

local M = {}

---@return neotest.state.StatusCounts
function M.no_counts()
  return { total = 0, passed = 0, failed = 0, skipped = 0, running = 0 }
end

---@param sum neotest.state.StatusCounts Added to.
---@param counts? neotest.state.StatusCounts
function M.add(sum, counts)
  for key in pairs(sum) do
    sum[key] = sum[key] + (counts and counts[key] or 0)
  end
end

---@param sum neotest.state.StatusCounts Added to.
---@param suite neotest.Suite
---@param node neotest.Tree
local function count(sum, suite, node)
  local position = node:data()
  if position.type == "dir" or position.type == "file" then
    return M.add(sum, suite.counts[position.id])
  end
  local children = node:children()
  for _, child in ipairs(children) do
    count(sum, suite, child)
  end
  if #children == 0 and position.type == "test" then
    local state = suite.running[position.id] and "running" or (suite.results[position.id] or {}).status
    sum.total = sum.total + 1
    if sum[state or false] then
      sum[state] = sum[state] + 1
    end
  end
end

---@class neotest.Progress
---@field done integer
---@field total integer
---@field failed integer
---@field elapsed_ms number

---The progress of all active runs, with the ended runs of the same requests. Nil if no run is active.
---@return neotest.Progress?
function M.current()
  local shown = vim.tbl_values(runs.active)
  if #shown == 0 then
    return nil
  end
  local latest_is_active = vim.iter(runs.latest):any(function(run)
    return not run.ended
  end)
  for _, run in ipairs(latest_is_active and runs.latest or {}) do
    shown[#shown + 1] = run.ended and run or nil
  end
  local sum, waiting, began = M.no_counts(), 0, math.huge
  for _, run in ipairs(shown) do
    local suite, own = mirror.suites[run.adapter], M.no_counts()
    for _, id in ipairs(suite and run.ids or {}) do
      local node = suite.tree:get_key(id)
      if node then
        count(own, suite, node)
      end
    end
    -- Until a process starts, the results in the mirror are those of an earlier run.
    if #run.processes == 0 and not run.ended then
      waiting = waiting + own.total
    else
      M.add(sum, own)
    end
    began = math.min(began, run.began)
  end
  return {
    done = sum.total - sum.running,
    total = sum.total + waiting,
    failed = sum.failed,
    elapsed_ms = pace.now() - began,
  }
end

---@return string? text Such as `3/20`, if a repeated run is under way.
---@return integer failed How many of its rounds have.
function M.round()
  for _, run in vim.spairs(runs.active) do
    local round = run.round
    if round then
      return round.number .. (round.count and "/" .. round.count or ""), round.failed
    end
  end
  return nil, 0
end

---@return string? text How the latest request ended, if it has.
function M.outcome()
  local first, ended, stopped, reported = runs.latest[1], 0, false, false
  for _, run in ipairs(runs.latest) do
    ended = math.max(ended, run.ended or math.huge)
    stopped, reported = stopped or run.stopped == true, reported or next(run.results) ~= nil
  end
  if not first or ended == math.huge then
    return nil
  end
  local words = stopped and "Stopped after" or reported and "Finished in" or "No results after"
  return ("%s %s"):format(words, look.duration(ended - first.began))
end

return M
