-- Lists the steps of a trace, and moves through them either way.
local Canvas = require("neotest.ui.canvas")
local events = require("neotest.events")
local host = require("neotest.host")
local marks = require("neotest.consumers.values.marks")
local notify = require("neotest.notify")
local pace = require("neotest.pace")
local paths = require("neotest.paths")
local rows = require("neotest.consumers.trace.rows")
local source = require("neotest.consumers.trace.source")
local task = require("neotest.task")

local M = {}

---The open trace: a `TraceInfo` of src/values/traces.ts, with the step that the user is at.
---@type { test: string, steps: integer, failed?: integer, cut?: string, tests: string[], index?: integer }?
local trace

---The steps over calls that the host has not answered yet. Only it knows where they lead.
local unanswered = 0

---A later move ends the drawing of an earlier one.
local turn = 0

local panel

local function forget()
  trace, unanswered = nil, 0
  source.clear()
  marks.set_stepping(false)
end

---@async
---@param from integer
---@param count integer
---@param over? boolean
---@return integer? window That of the source.
local function go(from, count, over)
  local opened = assert(trace)
  -- Noted at once, so that a key which repeats faster than the host answers loses no step.
  count = over and count + unanswered or count
  unanswered = over and count or 0
  opened.index, turn = math.max(0, math.min(from + (over and 0 or count), opened.steps - 1)), turn + 1
  local own = turn
  require("neotest.client.unsaved").send()
  local err, moment = host.call("trace_step", { from = from, count = count, over = over })
  task.leave_fast_event()
  unanswered = own == turn and 0 or unanswered
  if err or own ~= turn or trace ~= opened then
    return host.show_error(err)
  end
  opened.index = moment.index
  for _, win in ipairs(panel:windows()) do
    if count ~= 0 then
      vim.api.nvim_win_set_cursor(win, { moment.index + 1, 0 })
    end
    vim.api.nvim_set_option_value("winbar", rows.winbar(opened, moment), { win = win, scope = "local" })
  end
  return source.show(moment)
end

---@async
---@param params { id?: string, since?: integer }
---@param opts? { enter?: boolean }
---@return boolean found
local function load(params, opts)
  local err, found = host.call("trace", vim.tbl_extend("force", vim.empty_dict(), params))
  task.leave_fast_event()
  if not found then
    host.show_error(err)
    return err ~= nil
  end
  trace = found
  local canvas, code_cells = panel:canvas(), math.max(30, math.floor(vim.o.columns * 0.4))
  canvas:update({})
  while #canvas.lines < found.steps do
    local failure, page = host.call("trace_rows", { from = #canvas.lines })
    task.leave_fast_event()
    pace.breathe()
    if trace ~= found or not canvas:is_alive() or not (page and page[1]) then
      host.show_error(failure)
      return true
    end
    for index, row in ipairs(page) do
      page[index] = rows.step(row, code_cells)
    end
    canvas:replace(#canvas.lines + 1, #canvas.lines, page)
  end
  if found.cut then
    canvas:replace(#canvas.lines + 1, #canvas.lines, { rows.cut(found.cut) })
  end
  panel:open({ enter = not opts or opts.enter ~= false })
  vim.api.nvim_set_option_value("cursorline", true, { win = panel:window(), scope = "local" })
  vim.api.nvim_win_set_cursor(panel:window(), { (found.failed or 0) + 1, 0 })
  marks.set_stepping(true)
  go(found.failed or 0, 0)
  return true
end

---Traces the nearest test or a position, and opens the step where it failed, or else its first.
---@param args? string|neotest.run.RunArgs
M.run = task.entry(function(args)
  args = type(args) == "string" and { args } or args or {}
  local runs = require("neotest.mirror.runs")
  local since = runs.new_batch()
  require("neotest.client.consumers").call("run", "run", vim.tbl_extend("force", args, { trace = true }))
  task.leave_fast_event()
  if runs.latest[1] and runs.latest[1].id > since then
    load({ since = since })
  end
end)

---Opens the last trace, or the last of a position. With none, it traces that position or the nearest test.
---@param args? string|{ [1]?: string, enter?: boolean }
M.open = task.entry(function(args)
  args = type(args) == "string" and { args } or args or {}
  if not load({ id = args[1] and paths.real_id(args[1]) }, args) then
    M.run(args[1])
  end
end)

---@param count? integer Negative to go back. 1 if absent.
---@param opts? { over?: boolean } With `over`, it passes over the steps inside calls.
M.step = task.entry(function(count, opts)
  if type(count or 1) ~= "number" or (count or 1) % 1 ~= 0 then
    return notify.warn(("A number of steps must be a whole number, not %s."):format(vim.inspect(count)))
  elseif not trace and not load({}, { enter = false }) then
    return notify.info("There is no trace yet. Use :Neotest trace run to record one.")
  end
  return trace and trace.index and go(trace.index, count or 1, opts and opts.over)
end)

M.close = task.entry(function()
  panel:close()
  forget()
end)

---@param direction 1|-1
local function other_test(direction)
  local at = vim.fn.index(trace.tests, trace.test)
  if #trace.tests < 2 then
    return notify.info("This run traced no other test.")
  end
  load({ id = trace.tests[(at + direction) % #trace.tests + 1] })
end

---@type { [1]: string, [2]: string, [3]: async fun() }[]
local KEYS = {
  {
    "J",
    "Next step, over calls (j goes into them)",
    function()
      M.step(vim.v.count1, { over = true })
    end,
  },
  {
    "K",
    "Previous step, over calls (k goes into them)",
    function()
      M.step(-vim.v.count1, { over = true })
    end,
  },
  {
    "F",
    "The step that failed",
    function()
      if not trace.failed then
        return notify.info("No recorded step failed.")
      end
      M.step(trace.failed - trace.index)
    end,
  },
  {
    "<CR>",
    "Go to the source",
    function()
      local win = go(math.min(vim.fn.line("."), trace.steps) - 1, 0)
      return win and vim.api.nvim_set_current_win(win)
    end,
  },
  {
    ">",
    "Next test of this run",
    function()
      other_test(1)
    end,
  },
  {
    "<",
    "Previous test of this run",
    function()
      other_test(-1)
    end,
  },
  {
    "r",
    "Trace this test again",
    function()
      M.run(trace.test)
    end,
  },
  { "q", "Close", M.close },
}

local function show_keys()
  local lines = vim.tbl_map(function(key)
    return Canvas.line({
      { ("%-6s"):format(key[1]), require("neotest.ui.highlights")().namespace },
      { key[2] },
    })
  end, KEYS)
  require("neotest.ui.float").page("Keys", "neotest-help", lines)
end

---@param canvas neotest.Canvas
local function prepare(canvas)
  for _, key in ipairs(KEYS) do
    canvas:map(key[1], key[2], function()
      return (key[1] == "q" or (trace and trace.index)) and task.run(key[3])
    end)
  end
  canvas:map("?", "Show these keys", show_keys)
  local pattern = ("<buffer=%d>"):format(canvas.buf)
  vim.api.nvim_create_autocmd("CursorMoved", {
    pattern = pattern,
    callback = function()
      local index = trace and trace.index and math.min(vim.fn.line("."), trace.steps) - 1
      if index and index ~= trace.index then
        task.run(function()
          go(index, 0)
        end)
      end
    end,
  })
  vim.api.nvim_create_autocmd("BufWinLeave", { pattern = pattern, callback = forget })
end

panel = require("neotest.ui.panel").new({
  name = "Neotest Trace",
  filetype = "neotest-trace",
  option = "trace",
  prepare = prepare,
})

return setmetatable(M, {
  __call = function()
    events.on("values_cleared", "trace", M.close)
    events.on("host_stopped", "trace", M.close)
    return M
  end,
})
