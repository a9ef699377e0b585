local task = require("neotest.task")

---@class neotest.lib.process
local M = {}

---Runs a short command to its end. It throws if the command cannot be started.
---Outside a task it blocks the editor until then.
---@async
---@param command string[]
---@param args? { stdout?: boolean, stderr?: boolean } Which output to keep.
---@return integer code
---@return { stdout?: string, stderr?: string } output
function M.run(command, args)
  args = args or {}
  task.leave_fast_event()
  local ended, resume
  -- A pipe that nobody reads is left out: a daemon that the command starts could hold it open.
  local pipes = { stdout = args.stdout or false, stderr = args.stderr or false }
  local process = vim.system(command, pipes, function(completed)
    ended = completed
    return resume and vim.schedule(resume)
  end)
  if task.is_async() then
    task.await(function(callback)
      resume = callback
    end)
  else
    ended = process:wait()
  end
  return ended.signal ~= 0 and 128 + ended.signal or ended.code,
    { stdout = args.stdout and ended.stdout or nil, stderr = args.stderr and ended.stderr or nil }
end

return M
