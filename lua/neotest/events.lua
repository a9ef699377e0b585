-- Events: the public ones that consumers listen to through their client, and the plugin's own.
local M = {}

---By event, then by the consumer's name.
---@type table<string, table<string, function>>
M.listeners = {
  discover_positions = {},
  run = {},
  results = {},
  test_file_focused = {},
  test_focused = {},
  starting = {},
  started = {},
}

---@alias neotest.InternalEvent
---| "changed" # (adapter_id: string, delta: neotest.Delta) The mirror changed; the suite may be gone.
---| "run_started" # (run: neotest.Run)
---| "likely_ended" # (run: neotest.Run) Its likely tests have their results, and others are still to run.
---| "run_finished" # (run: neotest.Run) Once for every run, whatever went wrong.
---| "profile_changed"
---| "process_started" # (process: neotest.RunProcess)
---| "process_ended" # (process: neotest.RunProcess)
---| "buffer_changed" # (buf: integer, unloaded: boolean) A file's buffer was read, edited or unloaded.
---| "watch_changed" # ()
---| "coverage_changed" # ()
---| "values_changed" # ()
---| "values_cleared" # ()
---| "host_launched" # () Only for loading the client, which then signals "host_starting".
---| "host_starting" # ()
---| "discovered" # () First discovery has parsed every file.
---| "host_stopped" # (unexpectedly: boolean)

---@type table<string, table<string, function>>
local internal = {}

---Calls the consumers' listeners, each in a task of its own, so that one cannot hold up or break another.
---@param event string
---@param ... any
function M.emit(event, ...)
  local args, count = { ... }, select("#", ...)
  for name, listener in pairs(M.listeners[event]) do
    require("neotest.task").run(function()
      listener(unpack(args, 1, count))
    end, function(ok, err)
      if not ok then
        local notify = require("neotest.notify")
        notify.error(("The %s consumer failed on %s: %s"):format(name, event, notify.describe(err)))
      end
    end)
  end
end

---Listens to one of the plugin's own events, in place of any earlier listener with that name.
---@param event neotest.InternalEvent
---@param name string
---@param listener? function
function M.on(event, name, listener)
  internal[event] = internal[event] or {}
  internal[event][name] = listener
end

---Removes every listener with that name.
---@param name string
function M.off(name)
  for _, group in ipairs({ internal, M.listeners }) do
    for _, listeners in pairs(group) do
      listeners[name] = nil
    end
  end
end

---@param event neotest.InternalEvent
---@param ... any
function M.signal(event, ...)
  for name, listener in pairs(vim.tbl_extend("force", {}, internal[event] or {})) do
    local ok, err = xpcall(listener, debug.traceback, ...)
    if not ok then
      require("neotest.notify").error(("%s failed on %s: %s"):format(name, event, err))
    end
  end
end

return M
