-- Calls each of an adapter's functions in its own task, so that a function which throws or hangs affects no other
-- call.
local events = require("neotest.events")
local notify = require("neotest.notify")
local task = require("neotest.task")

local M = {}

local TICK_MS = 250

---How long each function may take. After `strikes` overdue calls, a function is not called again until one of them
---answers. A run's functions may build or ask the user, so their delay is only reported: the user can stop the run.
---@type table<string, { seconds: number, strikes?: integer }>
M.limits = {
  root = { seconds = 10, strikes = 1 },
  filter_dir = { seconds = 10, strikes = 1 },
  is_test_file = { seconds = 10, strikes = 1 },
  discover_positions = { seconds = 60, strikes = 3 },
  build_spec = { seconds = 30 },
  results = { seconds = 30 },
}

---Both tables are keyed by the adapter's handle and a topic.
---@type table<string, integer>, table<string, true>
local overdue, reported = {}, {}
events.on("host_starting", "compat.guard", function()
  overdue, reported = {}, {}
end)

---Tells the user once about each topic, since a fault tends to come again for every file.
---@param entry neotest.AdapterEntry
---@param topic string
---@param message string
function M.report_once(entry, topic, message)
  if not reported[entry.handle .. topic] then
    reported[entry.handle .. topic] = true
    notify.warn(message)
  end
end

---@param entry neotest.AdapterEntry
---@param name string The function.
---@param cause any
---@return string
function M.blame(entry, name, cause)
  return ("The %s adapter failed in %s: %s"):format(entry.name, name, notify.describe(cause))
end

---@param err any
---@return any
local function log_traceback(err)
  require("neotest.logging").error(debug.traceback(notify.describe(err), 2))
  return err
end

---Waits for the call's answer, and gives the reason if it times out. It counts ticks, not time, so that a busy or
---suspended editor does not make the adapter look slow.
---@async
---@param entry neotest.AdapterEntry
---@param name string
---@param call { answer?: table, wake?: fun() }
---@param run? neotest.Run
---@return string? why_not
local function wait_for(entry, name, call, run)
  local limit, ticks = M.limits[name], 0
  local timer = assert(vim.uv.new_timer())
  return task.await(function(resume)
    local function finish(reason)
      call.wake = nil
      timer:close()
      vim.schedule_wrap(resume)(reason)
    end
    call.wake = finish
    timer:start(TICK_MS, TICK_MS, function()
      ticks = ticks + 1
      if run and (run.stopped or run.ended) and ticks > 1 then
        finish("the run was stopped")
      elseif ticks == math.ceil(limit.seconds * 1000 / TICK_MS) then
        if limit.strikes then
          return finish(("it gave no answer in %s seconds"):format(limit.seconds))
        end
        local notice = "The %s adapter has been in %s for %s seconds. :Neotest stop ends the run."
        notify.warn(notice:format(entry.name, name, limit.seconds))
      end
    end)
  end)
end

---@async
---@param entry neotest.AdapterEntry
---@param name string The function.
---@param args any[]
---@param locals? neotest.TaskLocals
---@param on_late? fun(value: any) Gets a result that comes after the call was given up.
---@return boolean ok
---@return any value Its result, or a message that names the adapter.
function M.call(entry, name, args, locals, on_late)
  local key, strikes, counts = entry.handle .. name, M.limits[name].strikes, overdue
  if strikes and (counts[key] or 0) >= strikes then
    return false, M.blame(entry, name, "earlier calls have still not answered")
  end
  task.leave_fast_event()
  locals = locals or {}
  local call = {}
  require("neotest.compat.focus").as_at(locals.focus, function()
    task.run(function()
      task.locals(locals)
      return xpcall(entry.adapter[name], log_traceback, unpack(args))
    end, function(_, ok, value)
      call.answer = { ok, value }
      counts[key] = (counts[key] or 0) - (call.is_overdue and 1 or 0)
      if call.is_overdue and ok and on_late then
        vim.schedule_wrap(on_late)(value)
      end
      return call.wake and call.wake()
    end)
  end)
  local why_not = not call.answer and wait_for(entry, name, call, locals.run)
  if not call.answer then
    call.is_overdue, counts[key] = true, (counts[key] or 0) + 1
    return false, M.blame(entry, name, why_not)
  end
  local ok, value = unpack(call.answer, 1, 2)
  if not ok then
    return false, M.blame(entry, name, value)
  end
  return true, value ~= vim.NIL and value or nil
end

return M
