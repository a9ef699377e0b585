-- Shares the editor's time between long jobs, so that keys are handled between slices of them.
local task = require("neotest.task")

-- A step that begins at the end of a slice still has to finish, so this is well under a frame.
local SLICE_NS = 5e6

---@type fun()[], fun()[]
local urgent, patient = {}, {}
local slice_end, scheduled = 0, false

local schedule

local function run_slice()
  scheduled, slice_end = false, vim.uv.hrtime() + SLICE_NS
  repeat
    local resume = table.remove(urgent, 1) or table.remove(patient, 1)
    if resume then
      resume()
    end
  until not resume or vim.uv.hrtime() >= slice_end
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
return function()
  if vim.uv.hrtime() < slice_end or not task.is_async() then
    return
  end
  local queue = task.locals().urgent and urgent or patient
  task.await(function(resume)
    table.insert(queue, resume)
    schedule()
  end)
end
