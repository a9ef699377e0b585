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
---@type { canvas: neotest.Canvas, win?: integer, id?: string, place?: string, short: boolean, result?: neotest.Result, report: neotest.Report, unasked?: true }?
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

---Makes the buffer of a report, in place of the one that is shown.
---@param view { id?: string, place?: string, short: boolean, result?: neotest.Result, report: neotest.Report }
---@param dirs string[] Where the output's relative paths start.
---@param opts neotest.consumers.output.OpenArgs
---@return neotest.Canvas, fun(is_live: boolean) appear Opens its window, unless that is open.
local function prepare(view, dirs, opts)
  local actions = require("neotest.consumers.output.actions")
  close()
  local canvas = Canvas.new()
  shown, view.canvas = view, canvas
  canvas:update(view.report.lines)
  require("neotest.ui.transcript").map_jump(canvas, dirs)
  actions.map(canvas, function()
    return view.report
  end, close)
  return canvas,
    function(is_live)
      local open_window = require("neotest.consumers.output.window")
      view.win = view.win
        or (canvas:is_alive() and open_window(canvas, opts, is_live, actions.hints(view.report)))
        or nil
    end
end

---Whether the report has all that a runner's short text would say of these failures.
---@param report neotest.Report
---@return boolean
local function is_complete(report)
  return report.failures[1] ~= nil
    and vim.iter(report.failures):all(function(failure)
      return failure.error.frames ~= nil
    end)
end

---@param suite neotest.Suite
---@param node neotest.Tree
---@param opts neotest.consumers.output.OpenArgs
local function show(suite, node, opts)
  local position, transcript = node:data(), require("neotest.ui.transcript")
  local reports = require("neotest.consumers.output.report")
  local result = not suite.running[position.id] and suite.results[position.id] or nil
  local report = reports.of_position(suite, node)
  local has_errors = #report.lines > 1
  local path, process = source_of(suite, node)
  local short = result and result.short
  if result and (opts.short or process) and short or (opts.short and has_errors) then
    path = nil
  end
  if not result and not path then
    local why = suite.running[position.id] and "its process has not started yet" or "it has not been run"
    return opts.quiet or notify.info(("%s has no output: %s."):format(position.name, why))
  end
  local view = { id = position.id, short = opts.short or false, result = result, report = report }
  local canvas, appear = prepare(view, { suite.root, vim.fs.dirname(position.path) }, opts)
  local only_error = result and result.errors and #result.errors == 1 and result.errors[1].message
  local is_repeat = short == only_error or (opts.short and is_complete(report))
  short = not path and not is_repeat and short or nil
  if path or short then
    canvas:replace(#canvas.lines + 1, #canvas.lines, { Canvas.line({}) })
  end
  local function fold_copies()
    require("neotest.consumers.output.difference").fold_copies(
      canvas,
      #view.report.lines + 1,
      view.report.diffs
    )
  end
  if not path then
    require("neotest.ui.printer").new(canvas):write(short or "")
    fold_copies()
    return appear(false)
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
      local now = is_live and ended and suite.tree:get_key(position.id)
      if now then
        view.report = reports.of_position(suite, now)
        canvas:replace(1, #report.lines, view.report.lines)
      end
      if ended and canvas:is_alive() then
        fold_copies()
      end
      appear(false)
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

---@param opts neotest.consumers.output.OpenArgs
---@return neotest.Report? report Of the failures that arose on the cursor's line, unless `opts` name a position.
---@return string? place
local function cause_at_cursor(opts)
  if opts.position_id or opts[1] or opts.last_run then
    return
  end
  local buf, row = vim.api.nvim_get_current_buf(), vim.fn.line(".") - 1
  local by_row = require("neotest.ui.causes").by_row(buf)
  -- A file with no tests has nothing else to show, so its nearest cause will do.
  if not require("neotest.ui.buffers").file(buf) then
    local rows = vim.tbl_keys(by_row)
    table.sort(rows, function(a, b)
      return math.abs(a - row) < math.abs(b - row) or (math.abs(a - row) == math.abs(b - row) and a < b)
    end)
    row = rows[1] or row
  end
  local found = by_row[row]
  if found then
    return require("neotest.consumers.output.report").of_cause(found), ("%d:%d"):format(buf, row)
  end
end

---@return boolean
local function has_cursor()
  return is_shown() and vim.api.nvim_get_current_buf() == shown.canvas.buf
end

---@return boolean
local function is_in_sight()
  return is_shown() and vim.list_contains(vim.api.nvim_tabpage_list_wins(0), shown.win)
end

---Opens the output. If it is open already, the cursor moves into it.
---@param opts? neotest.consumers.output.OpenArgs
M.open = task.entry(function(opts)
  opts = opts or {}
  task.leave_fast_event()
  local report, place = cause_at_cursor(opts)
  if report and is_in_sight() and shown.place == place then
    return vim.api.nvim_set_current_win(shown.win)
  elseif report then
    local _, appear = prepare({ place = place, short = true, report = report }, {}, opts)
    return appear(false)
  elseif has_cursor() and not opts.position_id then
    if shown.place and not opts.last_run and not opts[1] then
      return
    end
    opts = vim.tbl_extend("keep", { position_id = not opts.last_run and shown.id or nil, enter = true }, opts)
  end
  local node, adapter_id, reason = find(opts)
  if not node then
    return opts.quiet or host.show_error(reason)
  end
  local suite, id = mirror.suites[adapter_id], node:data().id
  local result = not suite.running[id] and suite.results[id] or nil
  local is_same = shown and shown.id == id and shown.short == (opts.short or false) and shown.result == result
  if is_same and is_in_sight() then
    return vim.api.nvim_set_current_win(shown.win)
  end
  show(suite, node, opts)
end)

---Opens the expected and actual values of a failure side by side.
---@param opts? { position_id?: string, adapter?: string, last_run?: boolean }
M.diff = task.entry(function(opts)
  opts = opts or {}
  task.leave_fast_event()
  local actions = require("neotest.consumers.output.actions")
  if has_cursor() and not next(opts) then
    return actions.diff(shown.report, vim.fn.line("."), close)
  end
  local report = cause_at_cursor(opts)
  if not report then
    local node, adapter_id, reason = find(opts)
    if not node then
      return host.show_error(reason)
    end
    report = require("neotest.consumers.output.report").of_position(mirror.suites[adapter_id], node)
  end
  actions.diff(report, nil, close)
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
