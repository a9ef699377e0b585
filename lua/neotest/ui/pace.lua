-- Keeps drawing from holding up the editor.
local task = require("neotest.task")

local M = {}

local SLICE_MS = 6
-- Views that fall due together draw this far apart, so that keys are read between them.
local GAP_MS = 2

local last_ended = -math.huge

---@return number milliseconds
function M.now()
  return vim.uv.hrtime() / 1e6
end

---Makes a function that runs `fn` soon, but at most once in `interval` ms. Later calls do not put it off.
---@param interval integer
---@param fn fun()
---@return fun()
function M.throttle(interval, fn)
  local due, last = false, -math.huge
  local function fire()
    if M.now() - last_ended < GAP_MS / 2 then
      return vim.defer_fn(fire, GAP_MS)
    end
    due, last = false, M.now()
    if vim.v.exiting == vim.NIL then
      fn()
    end
    -- Timers count from the loop's clock, which has stood still meanwhile.
    vim.uv.update_time()
    last_ended = M.now()
  end
  return function()
    if not due then
      due = true
      vim.defer_fn(fire, math.max(0, math.ceil(last + interval - M.now())))
    end
  end
end

---Makes a function for a long loop in a task to call: now and then it lets the editor take keys.
---@return async fun()
function M.breather()
  local since = M.now()
  return function()
    if M.now() - since > SLICE_MS then
      task.await(function(resume)
        vim.defer_fn(resume, 1)
      end)
      since = M.now()
    end
  end
end

return M
