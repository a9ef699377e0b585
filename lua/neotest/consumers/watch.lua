-- Runs tests again whenever a file that they depend on changes.
local notify = require("neotest.notify")
local paths = require("neotest.paths")
local registry = require("neotest.client.consumers")
local task = require("neotest.task")
local watchers = require("neotest.client.watch.watchers")

local M = {}

---@param position_id string
---@return string
local function name_of(position_id)
  local node = require("neotest.mirror").find(position_id)
  return node and node:data().name or position_id
end

---@async
---@param args? string|neotest.watch.WatchArgs
---@return string? position_id, table<string, string[]> selection, neotest.watch.WatchArgs args
local function resolve(args)
  args = type(args) == "string" and { args } or vim.tbl_extend("force", {}, args or {})
  local selection, tree = registry.get("run").select(args)
  if not selection then
    return nil, {}, args
  end
  -- A folder above the roots has no position of its own, but is still what the user will ask about.
  local given = tree:data().type == "dir" and not args.suite and args[1]
  return given and paths.real(given) or tree:data().id, selection, args
end

---@param position_id string
---@param selection table<string, string[]>
---@param args neotest.watch.WatchArgs
local function start(position_id, selection, args)
  watchers.add(position_id, selection, args, function(...)
    registry.get("run").run_positions(...)
  end)
  notify.info(("Watching %s."):format(name_of(position_id)))
end

---Runs a position now, and again whenever a related file changes. It replaces any watcher of that position.
---@param args? string|neotest.watch.WatchArgs
M.watch = task.entry(function(args)
  local position_id, selection, full_args = resolve(args)
  return position_id and start(position_id, selection, full_args)
end)

---@param args? string|neotest.watch.WatchArgs
M.toggle = task.entry(function(args)
  local position_id, selection, full_args = resolve(args)
  if position_id and watchers.by_owner[position_id] then
    M.stop(position_id)
  elseif position_id then
    start(position_id, selection, full_args)
  end
end)

---A run that is under way goes on.
---@param position_id? string Every watcher if absent.
M.stop = task.entry(function(position_id)
  for _, id in ipairs(position_id and { position_id } or vim.tbl_keys(watchers.by_owner)) do
    if watchers.remove(id) or watchers.remove(paths.real_id(id)) then
      notify.info(("Stopped watching %s."):format(name_of(id)))
    else
      notify.warn(("%s is not being watched."):format(id))
    end
  end
end)

---@param position_id string
---@return boolean
function M.is_watching(position_id)
  if watchers.by_owner[position_id] then
    return true
  end
  -- The summary asks about every row, so this does not look at the disk.
  for _, watch in pairs(watchers.by_number) do
    if watch.request.id == position_id then
      return true
    end
  end
  return false
end

---@async
---@param path string
---@return string[] lines None if no watcher concerns the path.
function M.explain(path)
  if not next(watchers.by_number) then
    return {}
  end
  local _, lines = require("neotest.host").call("watched", { path = paths.real(path) })
  return lines or {}
end

return setmetatable(M, {
  __call = function()
    return M
  end,
})
