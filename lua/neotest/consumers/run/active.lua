-- Stopping and attaching: which of the active runs the user means.
local events = require("neotest.events")
local host = require("neotest.host")
local mirror = require("neotest.mirror")
local notify = require("neotest.notify")
local runs = require("neotest.mirror.runs")
local target = require("neotest.consumers.run.target")
local task = require("neotest.task")

---@class neotest.run.ActiveArgs
---@field [1]? string A position's id, or a path.
---@field adapter? string
---@field suite? boolean Every run.
---@field interactive? boolean Choose from the runs.

local M = {}

---@param run neotest.Run
---@return string
local function describe(run)
  local node = mirror.find(run.ids[1], run.adapter)
  local others = #run.ids > 1 and (" and %d more"):format(#run.ids - 1) or ""
  return (node and node:data().name or run.ids[1]) .. others
end

---The runs of the position that was passed as an argument. Without one: the runs at the cursor, else the only
---request, else the user's choice.
---@async
---@param client neotest.Client
---@param args neotest.run.ActiveArgs
---@return neotest.Run[] runs, neotest.Tree? position
local function choose(client, args)
  local active = {}
  for _, run in vim.spairs(runs.active) do
    active[#active + 1] = run.adapter == (args.adapter or run.adapter) and run or nil
  end
  if #active == 0 then
    notify.warn("No test is running.")
    return {}
  elseif args.suite then
    return active
  end
  if not args.interactive then
    local is_named = args[1] ~= nil and args[1] ~= ""
    local tree, adapter_id, reason = target.find(client, args)
    local is_shared = tree and tree:data().type == "dir" and not args.adapter
    local found = tree and runs.touching(tree, not is_shared and adapter_id or nil) or {}
    if is_named and #found == 0 then
      host.show_error(tree and ("%s is not running."):format(tree:data().name) or reason)
    end
    if is_named or #found > 0 then
      return found, tree
    elseif active[1].batch == active[#active].batch then
      return active
    end
  end
  return {
    (task.await(function(resume)
      vim.ui.select(active, { prompt = "Running tests", format_item = describe }, vim.schedule_wrap(resume))
    end)),
  }
end

---@async
---@param client neotest.Client
---@param args neotest.run.ActiveArgs
function M.stop(client, args)
  for _, run in ipairs((choose(client, args))) do
    require("neotest.client.requests").stop(run)
  end
end

---@async
---@param run neotest.Run
local function wait_for_process(run)
  local name = "attach" .. tostring(coroutine.running())
  while not run.ended and #run.processes == 0 do
    task.await(function(resume)
      local function wake()
        events.off(name)
        vim.schedule(resume)
      end
      events.on("process_started", name, wake)
      events.on("run_finished", name, wake)
    end)
  end
end

---@async
---@param client neotest.Client
---@param args neotest.run.ActiveArgs
function M.attach(client, args)
  local chosen, position = choose(client, args)
  local run = chosen[1]
  if not run then
    return
  end
  wait_for_process(run)
  for _, process in ipairs(run.processes) do
    position = position or (not process.code and mirror.find(process.ids[1], run.adapter)) or nil
  end
  if not position then
    return notify.warn(("%s has no running process to attach to."):format(describe(run)))
  end
  client:attach(position, { adapter = run.adapter })
end

return M
