-- Shows one position's failure and output.
local Canvas = require("neotest.ui.canvas")
local config = require("neotest.config")
local events = require("neotest.events")
local host = require("neotest.host")
local mirror = require("neotest.mirror")
local notify = require("neotest.notify")
local runs = require("neotest.mirror.runs")
local task = require("neotest.task")

---@class neotest.consumers.output.OpenArgs
---@field open_win? fun(size: { width: integer, height: integer }): integer? Opens the window; else it is a float.
---@field short? boolean
---@field enter? boolean
---@field quiet? boolean Say nothing if there is no output.
---@field last_run? boolean
---@field position_id? string The position nearest to the cursor if absent.
---@field adapter? string
---@field auto_close? boolean

local M = {}

-- The host keeps the output of only a few runs that gave no result.
local RECENT_PROCESSES = 100

---@type neotest.Client
local client

---The window that is open or about to open.
---@type { canvas: neotest.Canvas, win?: integer, id: string, short: boolean, result?: neotest.Result, unasked?: true }?
local shown

---@type neotest.RunProcess[]
local recent = {}

---@return boolean
local function is_shown()
  return shown ~= nil and shown.canvas:is_alive()
end

local function close()
  if shown and is_shown() then
    if
      shown.win
      and vim.api.nvim_win_is_valid(shown.win)
      and vim.api.nvim_win_get_buf(shown.win) == shown.canvas.buf
    then
      pcall(vim.api.nvim_win_close, shown.win, true)
    end
    pcall(vim.api.nvim_buf_delete, shown.canvas.buf, { force = true })
  end
end

---The process that is writing a position's output, else its result's file, else its last process.
---@param suite neotest.Suite
---@param node neotest.Tree
---@return string? path, neotest.RunProcess? process
local function source_of(suite, node)
  local id = node:data().id
  local own = not suite.running[id] and suite.results[id] and suite.results[id].output
  if own and vim.uv.fs_stat(own) then
    return own
  end
  for index = #recent, 1, -1 do
    local process = recent[index]
    local is_current = not suite.running[id] or not process.run.ended
    if is_current and process.run.adapter == suite.id and runs.overlaps(process.ids, node) then
      return (not process.code or vim.uv.fs_stat(process.output)) and process.output or nil, process
    end
  end
end

---@param suite neotest.Suite
---@param node neotest.Tree
---@param opts neotest.consumers.output.OpenArgs
local function show(suite, node, opts)
  local position, transcript = node:data(), require("neotest.ui.transcript")
  local open_window = require("neotest.consumers.output.window")
  local report = require("neotest.consumers.output.report")
  local result = not suite.running[position.id] and suite.results[position.id] or nil
  local lines, has_errors = report(suite, node)
  local report_lines = #lines
  local path, process = source_of(suite, node)
  local short = result and result.short
  if result and (opts.short or process) and short or (opts.short and has_errors) then
    path = nil
  end
  if not result and not path then
    local why = suite.running[position.id] and "its process has not started yet" or "it has not been run"
    return opts.quiet or notify.info(("%s has no output: %s."):format(position.name, why))
  end
  close()
  local canvas = Canvas.new()
  local view = { canvas = canvas, id = position.id, short = opts.short or false, result = result }
  shown = view
  local only_error = result and result.errors and #result.errors == 1 and result.errors[1].message
  short = not path and short ~= only_error and short or nil
  lines[#lines + 1] = (path or short) and Canvas.line({}) or nil
  canvas:update(lines)
  transcript.map_jump(canvas, { suite.root, vim.fs.dirname(position.path) })
  if not path then
    require("neotest.ui.printer").new(canvas):write(short or "")
    view.win = open_window(canvas, opts, false)
    return
  end
  local function appear(is_live)
    view.win = view.win or (canvas:is_alive() and open_window(canvas, opts, is_live)) or nil
  end
  local is_live = process ~= nil and not process.code
  if is_live then
    appear(true)
  end
  transcript.append(canvas, {
    path = path,
    -- The output counts as growing until the run ends, when the result is final.
    is_growing = function()
      return is_live and not process.run.ended
    end,
    caught_up = function(ended, err)
      if err and ended and not is_live then
        require("neotest.ui.printer").new(canvas):note("The output could not be read: " .. err)
      end
      appear(false)
      local now = is_live and ended and suite.tree:get_key(position.id)
      if now then
        canvas:replace(1, report_lines, (report(suite, now)))
      end
    end,
  })
end

---@async
---@param opts neotest.consumers.output.OpenArgs
---@return neotest.Tree?, string? adapter_id, string? reason
local function find(opts)
  local id, adapter = opts.position_id or opts[1], opts.adapter
  if opts.last_run then
    local args
    id, args = require("neotest.consumers.run.last").get()
    if not id then
      return nil, nil, "No test has been run yet."
    end
    adapter = adapter or args.adapter
  end
  return require("neotest.consumers.run.target").find(client, { id, adapter = adapter })
end

---Opens the output. If it is open already, the cursor moves into it.
---@param opts? neotest.consumers.output.OpenArgs
M.open = task.entry(function(opts)
  opts = opts or {}
  if shown and is_shown() and vim.api.nvim_get_current_buf() == shown.canvas.buf and not opts.position_id then
    opts = vim.tbl_extend("keep", { position_id = not opts.last_run and shown.id or nil, enter = true }, opts)
  end
  local node, adapter_id, reason = find(opts)
  if not node then
    return opts.quiet or host.show_error(reason)
  end
  local suite, id = mirror.suites[adapter_id], node:data().id
  local result = not suite.running[id] and suite.results[id] or nil
  local is_same = shown and shown.id == id and shown.short == (opts.short or false) and shown.result == result
  if is_same and is_shown() and vim.list_contains(vim.api.nvim_tabpage_list_wins(0), shown.win) then
    return vim.api.nvim_set_current_win(shown.win)
  end
  show(suite, node, opts)
end)

---Opens the output if the test that the cursor is in has just failed.
---@param run neotest.Run
local function open_on_run(run)
  local buffers, buf = require("neotest.ui.buffers"), vim.api.nvim_get_current_buf()
  local file, suite = buffers.file(buf)
  local in_file = file and run.results[file:data().id]
  if
    not in_file
    or in_file.status ~= "failed"
    or is_shown()
    or vim.fn.mode() ~= "n"
    or vim.fn.getcmdwintype() ~= ""
  then
    return
  end
  local map, row, found = buffers.rows(buf), vim.fn.line(".") - 1, nil
  for _, node in file:iter_nodes() do
    local position = node:data()
    local range, result = position.total_range or position.range, run.results[position.id]
    if range and position.type == "test" and result and result.status == "failed" then
      found = (map(range[1]) or range[1]) <= row and row <= (map(range[3]) or range[3]) and node or found
    end
  end
  if found and suite then
    show(suite, found, { short = config.output.open_on_run == "short", quiet = true })
    shown.unasked = true
  end
end

return setmetatable(M, {
  __call = function(_, given)
    client = given
    events.on("process_started", "output", function(process)
      table.insert(recent, process)
      return #recent > RECENT_PROCESSES and table.remove(recent, 1)
    end)
    events.on("run_started", "output", function()
      -- A window that opened by itself would go on showing the failure that is being replaced.
      if shown and shown.unasked and shown.win ~= vim.api.nvim_get_current_win() then
        close()
      end
    end)
    for _, event in ipairs({ "likely_ended", "run_finished" }) do
      events.on(event, "output", config.output.open_on_run and open_on_run or nil)
    end
    return M
  end,
})
