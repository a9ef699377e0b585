-- The state of the suites for callers that cannot wait: counts, positions, a statusline and `User` events.
-- Nothing here starts the host.
local events = require("neotest.events")
local look = require("neotest.ui.look")
local mirror = require("neotest.mirror")
local pace = require("neotest.pace")
local paths = require("neotest.paths")
local progress = require("neotest.ui.progress")

local M = {}

local in_statusline = false

---@param buf integer
---@return string?
local function path_of(buf)
  return vim.api.nvim_buf_is_valid(buf) and paths.of_buffer(buf) or nil
end

---@return string[]
function M.adapter_ids()
  return mirror.adapter_ids()
end

---@param adapter_id string
---@param args? { buffer?: integer }
---@return neotest.Tree?
function M.positions(adapter_id, args)
  local suite = mirror.suites[adapter_id]
  if suite and args and args.buffer then
    return suite.tree:get_key(path_of(args.buffer) or "")
  end
  return suite and suite.tree
end

---@param adapter_id string
---@param args? { buffer?: integer }
---@return neotest.state.StatusCounts?
function M.status_counts(adapter_id, args)
  local node = M.positions(adapter_id, args)
  if not node then
    return nil
  end
  local counts = progress.no_counts()
  progress.add(counts, mirror.suites[adapter_id].counts[node:data().id])
  return counts
end

---The counts of all suites, such as `✓ 9 ✗ 2 (4 stale)`. Empty until something has a result or runs.
---@param args? { buffer?: integer, highlight?: boolean } With `highlight`, it holds `%#Group#` items.
---@return string
function M.statusline(args)
  in_statusline = true
  local sum = vim.tbl_extend("error", progress.no_counts(), { stale = 0, broken = 0 })
  for adapter_id, suite in pairs(mirror.suites) do
    local node = M.positions(adapter_id, args)
    progress.add(sum, node and suite.counts[node:data().id])
  end
  local chunks, round = look.counts(sum), progress.round()
  chunks[#chunks + 1] = round and { "round " .. round } or nil
  return look.for_statusline(chunks, " ", args and args.highlight or false)
end

---@param name string
---@param data? table
local function fire(name, data)
  -- Later, so that an error in the user's autocommand is not taken for one of the plugin's.
  vim.schedule(function()
    vim.api.nvim_exec_autocmds("User", { pattern = name, data = data, modeline = false })
  end)
end

---A position above the run's targets may have failed in an earlier run, so it counts only if it errored in this run.
---@param run neotest.Run
---@return boolean
local function has_failed(run)
  for _, id in ipairs(run.ids) do
    if run.results[id] and run.results[id].status == "failed" then
      return true
    end
  end
  for _, result in pairs(run.results) do
    if result.errored then
      return true
    end
  end
  return false
end

local changed = pace.throttle(100, function()
  fire("NeotestChanged")
  if in_statusline then
    vim.cmd("redrawstatus!")
  end
end)

return setmetatable(M, {
  __call = function(_, client)
    events.on("changed", "state", changed)
    events.on("run_started", "state", function(run)
      fire("NeotestRunStarted", { adapter = run.adapter, ids = run.ids })
    end)
    events.on("run_finished", "state", function(run)
      if run.round then
        changed()
      end
      local failed = has_failed(run)
      fire(
        "NeotestRunFinished",
        { adapter = run.adapter, ids = run.ids, failed = failed, stopped = run.stopped or false }
      )
    end)
    client.listeners.started = function()
      fire("NeotestDiscovered")
    end
    return M
  end,
})
