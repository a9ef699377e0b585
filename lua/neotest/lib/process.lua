local task = require("neotest.task")

---@class neotest.lib.process
local M = {}

---Runs a short command to its end. It throws if the command cannot be started.
---Outside a task, it blocks the editor until the command ends.
---@async
---@param command string[]
---@param args? { stdout?: boolean, stderr?: boolean } Which output to keep.
---@return integer code
---@return { stdout?: string, stderr?: string } output
function M.run(command, args)
  args = args or {}
  task.leave_fast_event()
  local ended, resume
  -- No pipe is opened for output that nobody reads, since a daemon that the command starts could hold it open.
  -- A wanted pipe gets nil, since Neovim 0.10 refuses `true`.
  local pipes = {}
  for _, name in ipairs({ "stdout", "stderr" }) do
    if not args[name] then
      pipes[name] = false
    end
  end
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
