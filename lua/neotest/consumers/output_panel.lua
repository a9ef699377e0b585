-- Shows the output of every process, one after another, as it comes.
local Panel = require("neotest.ui.panel")
local events = require("neotest.events")
local mirror = require("neotest.mirror")

local M = {}

-- Nothing is read until the panel is first used; then it starts with this many processes.
local BACKLOG = 20

---@type neotest.RunProcess[]
local queue = {}

---Each read gets a new table, so that a read can tell when the panel was cleared during it.
---@type { process: neotest.RunProcess }?
local reading

local is_used = false

local panel = Panel.new({
  name = "Neotest Output Panel",
  filetype = "neotest-output-panel",
  option = "output_panel",
  prepare = function(canvas)
    reading, is_used = nil, true
    vim.bo[canvas.buf].filetype = "neotest-output-panel"
    require("neotest.ui.transcript").map_jump(canvas)
  end,
})

---@param process neotest.RunProcess
---@return string
local function title_of(process)
  local node = mirror.find(process.ids[1] or "", process.run.adapter)
  local others = #process.ids > 1 and (" and %d more"):format(#process.ids - 1) or ""
  return ("── %s%s ──"):format(node and node:data().name or process.run.adapter, others)
end

---@param process neotest.RunProcess
---@param from? integer Bytes that have been cleared away.
---@param on_end fun()
local function read(process, from, on_end)
  local canvas, transcript = panel:canvas(), require("neotest.ui.transcript")
  local token = { process = process }
  reading = token
  transcript.following(canvas, function()
    local printer = require("neotest.ui.printer").new(canvas)
    if #canvas.lines > 0 then
      printer:note("")
    end
    printer:note(title_of(process), require("neotest.ui.highlights")().adapter_name)
  end)
  transcript.append(canvas, {
    path = process.output,
    from = from,
    is_growing = function()
      return not process.code
    end,
    is_wanted = function()
      return reading == token
    end,
    caught_up = function(ended)
      if ended then
        reading = nil
        on_end()
      end
    end,
  })
end

local function read_next()
  panel:canvas()
  while not reading and queue[1] do
    local process = table.remove(queue, 1)
    if not process.code or vim.uv.fs_stat(process.output) then
      read(process, nil, vim.schedule_wrap(read_next))
    end
  end
end

---@param opts? { enter?: boolean }
function M.open(opts)
  if panel:open(opts) then
    vim.api.nvim_win_set_cursor(assert(panel:window()), { math.max(1, #panel:canvas().lines), 0 })
  end
  read_next()
end

function M.close()
  panel:close()
end

---@param opts? { enter?: boolean }
function M.toggle(opts)
  return (panel:window() and M.close or M.open)(opts)
end

---Empties the panel. What running processes print from now on is still shown.
function M.clear()
  local canvas = panel:canvas()
  local process = reading and reading.process
  reading = nil
  queue = vim.tbl_filter(function(waiting)
    return not waiting.code
  end, queue)
  canvas:update({})
  if process and not process.code then
    read(process, (vim.uv.fs_stat(process.output) or {}).size, vim.schedule_wrap(read_next))
  end
  read_next()
end

---@return integer
function M.buffer()
  read_next()
  return panel:canvas().buf
end

return setmetatable(M, {
  __call = function()
    events.on("process_started", "output_panel", function(process)
      table.insert(queue, process)
      if is_used then
        read_next()
      elseif #queue > BACKLOG then
        table.remove(queue, 1)
      end
    end)
    return M
  end,
})
