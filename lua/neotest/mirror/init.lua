-- The editor's copy of the host's trees and results. Reading it never waits, even in a libuv callback.
local Suite = require("neotest.mirror.suite")
local events = require("neotest.events")

local M = {}

---What one batch changed in one suite.
---@class neotest.Delta
---@field paths table<string, true> The files and folders in which anything changed.
---@field ids table<string, true> The positions whose status, counts or running state changed.
---@field parsed table<string, true> The files whose positions were replaced.
---@field reshaped boolean Whether any position may have come or gone.
---@field removed? boolean Whether a file, a folder or the suite has gone.

---@type table<string, neotest.Suite>
M.suites = {}

---@type table<string, neotest.Delta>
local deltas = {}

---@param adapter_id string
---@return neotest.Delta
local function delta_of(adapter_id)
  deltas[adapter_id] = deltas[adapter_id] or { paths = {}, ids = {}, parsed = {}, reshaped = false }
  return deltas[adapter_id]
end

---@return string[]
function M.adapter_ids()
  local ids = vim.tbl_keys(M.suites)
  table.sort(ids)
  return ids
end

---The suite that an adapter id means: its own, or the one that its root has since become part of.
---@param adapter_id string
---@return neotest.Suite?
function M.suite_for(adapter_id)
  local found = M.suites[adapter_id]
  for id, suite in pairs(found and {} or M.suites) do
    if
      vim.startswith(adapter_id, id .. require("neotest.paths").sep) and #id > #(found and found.id or "")
    then
      found = suite
    end
  end
  return found
end

---Finds a position in one adapter's tree, or in that of the innermost root that holds it.
---@param id string
---@param adapter_id? string
---@return neotest.Tree?, string? adapter_id
function M.find(id, adapter_id)
  local best ---@type neotest.Suite?
  for _, suite in pairs(adapter_id and { M.suites[adapter_id] } or M.suites) do
    local better = not best or #suite.root > #best.root or (suite.root == best.root and suite.id < best.id)
    if better and suite.tree:get_key(id) then
      best = suite
    end
  end
  return best and best.tree:get_key(id), best and best.id
end

---Applies one message from the host. Listeners are not told until `announce`.
---@param change table
function M.apply(change)
  local suite, delta = M.suites[change.adapter], delta_of(change.adapter)
  if change.type == "state" then
    suite:set_state(change)
    suite.causes:set(change, delta.paths)
    delta.ids[change.id], delta.paths[change.path] = true, true
    return
  elseif change.type == "stale" then
    for _, path in ipairs(change.paths) do
      suite:set_stale(path, change.stale)
      delta.paths[path] = true
    end
    return
  end
  delta.reshaped = true
  delta.removed = delta.removed or change.type == "remove" or change.type == "suite_removed"
  if change.type == "suite" then
    M.suites[change.adapter] = Suite.new(change)
    delta.parsed[change.root] = true
    return
  elseif change.type == "suite_removed" then
    M.suites[change.adapter] = nil
    return
  elseif change.type == "dir" then
    suite:add_entry(change)
  elseif change.type == "file" then
    suite:set_file(change)
    delta.parsed[change.id] = true
  else
    suite:remove(change.id)
  end
  delta.paths[change.id] = true
end

---Tells the listeners what has been applied.
function M.announce()
  local announced = deltas
  deltas = {}
  for adapter_id, delta in pairs(announced) do
    events.signal("changed", adapter_id, delta)
    for path in pairs(next(events.listeners.discover_positions) and delta.parsed or {}) do
      local node = M.find(path, adapter_id)
      if node then
        events.emit("discover_positions", adapter_id, node)
      end
    end
  end
end

---Called when the host has ended. The results stay, but nothing is marked as running.
function M.halt()
  for adapter_id, suite in pairs(M.suites) do
    local delta = delta_of(adapter_id)
    for id in pairs(suite.running) do
      local node = suite.tree:get_key(id)
      delta.ids[id], delta.paths[node and node:data().path or id] = true, true
    end
    suite.running = {}
    for _, counts in pairs(suite.counts) do
      counts.running = 0
    end
  end
  M.announce()
end

---Called for a new host, which will send everything again.
function M.reset()
  for adapter_id in pairs(M.suites) do
    M.apply({ type = "suite_removed", adapter = adapter_id })
  end
  M.announce()
end

return M
