-- Logs and values beside their lines.
local host = require("neotest.host")
local paths = require("neotest.paths")
local task = require("neotest.task")

local M = {}

M.get = task.entry(function(path, callback)
  task.leave_fast_event()
  require("neotest.client.unsaved").send()
  local err, all = host.call("values", { path = path and paths.real(path) or paths.of_buffer(0) })
  task.leave_fast_event()
  host.show_error(err)
  callback(all or {})
end)

return setmetatable(M, {
  __call = function()
    return M
  end,
})
