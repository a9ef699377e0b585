-- Divides the editor's time between long jobs and drawing, so that keys are handled between them.
local task = require("neotest.task")

local M = {}

-- A step that begins at the end of a slice still has to finish, so this is well under a frame.
local SLICE_MS = 5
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

---@type fun()[], fun()[]
local urgent, patient = {}, {}
local slice_end, scheduled = 0, false

local schedule

local function run_slice()
  scheduled, slice_end = false, M.now() + SLICE_MS
  repeat
    local resume = table.remove(urgent, 1) or table.remove(patient, 1)
    if resume then
      resume()
    end
  until not resume or M.now() >= slice_end
  schedule()
end

function schedule()
  if not scheduled and #urgent + #patient > 0 then
    scheduled = true
    -- A timer, unlike `vim.schedule`, lets the editor read input and redraw first.
    vim.defer_fn(run_slice, 1)
  end
end

---Call it between the steps of a long job: once the slice is used up, it waits for the next.
---Outside a task it does nothing.
---@async
function M.breathe()
  if M.now() < slice_end or not task.is_async() then
    return
  end
  local queue = task.locals().urgent and urgent or patient
  task.await(function(resume)
    table.insert(queue, resume)
    schedule()
  end)
end

return M
