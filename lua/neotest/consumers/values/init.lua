-- Logs and values beside their lines.
local events = require("neotest.events")
local host = require("neotest.host")
local notify = require("neotest.notify")
local paths = require("neotest.paths")
local task = require("neotest.task")

---@class neotest.Value
---@field line integer Zero-based, in the buffer.
---@field kind "log"|"value"|"error"
---@field text string
---@field test? string A position's id. Absent for what ran outside any test.
---@field name? string That position's full name.
---@field stale? boolean
---@field omitted? integer How many texts of this line and test were left out just before this one.
---@field inspected? boolean It is the value of an inspected expression.

local M = {}

local NO_FILE = "This buffer is not a file. Open a source file or a test."

local wanted = true

---@type neotest.Client
local client

local function marks()
  return require("neotest.consumers.values.marks")
end

---@async
---@param path string
---@param row? integer
---@return neotest.Value[]
local function ask(path, row)
  local err, all =
    host.call("values", { path = path, row = row, text = require("neotest.client").modified_text(path) })
  task.leave_fast_event()
  host.show_error(err)
  return all or {}
end

---@param path? string The current file if absent.
---@param callback fun(all: neotest.Value[])
M.get = task.entry(function(path, callback)
  path = path and paths.real(path) or paths.of_buffer(0)
  callback(path and ask(path) or {})
end)

---Shows all that the cursor's line gave, by test.
M.open = task.entry(function()
  local at = { path = paths.of_buffer(0), row = vim.fn.line(".") - 1 }
  local all = at.path and ask(at.path, at.row)
  if not all then
    notify.warn(NO_FILE)
  elseif not all[1] then
    notify.info("This line has no logs or values. Run with trace=true to record its values.")
  else
    require("neotest.consumers.values.list")(at, all)
  end
end)

M.toggle = task.entry(function()
  wanted = not wanted
  marks().show(wanted)
end)

M.clear = task.entry(function()
  events.signal("values_cleared")
  host.notify("values_clear", vim.empty_dict())
end)

---@param from_marks boolean The selection has ended, as it has in a command with a range.
---@return string? text, integer? row
local function selection(from_marks)
  local mode = from_marks and vim.fn.visualmode() or vim.fn.mode():match("^[vV\22]")
  if not mode or mode == "" then
    return nil, nil
  end
  local from, to = vim.fn.getpos(from_marks and "'<" or "v"), vim.fn.getpos(from_marks and "'>" or ".")
  for _, position in ipairs({ from, to }) do
    position[3] = math.min(position[3], math.max(1, #vim.fn.getline(position[2])))
  end
  local text = table.concat(vim.fn.getregion(from, to, { type = mode }), "\n")
  if not from_marks then
    vim.cmd("normal! \27")
  end
  return text, math.min(from[2], to[2]) - 1
end

---The test around a row, or else the tests that are known to lead to it.
---@async
---@param at { buf: integer, path: string, row: integer }
---@param args neotest.run.RunArgs
---@return table<string, string[]>?
local function tests_of(at, args)
  local affected = require("neotest.consumers.run.affected")
  local node, adapter_id = client:get_nearest(at.path, at.row, args)
  task.leave_fast_event()
  local range = node and node:data().type == "test" and node:data().range
  local last = range and require("neotest.ui.buffers").rows(at.buf)(range[3])
  if last and at.row <= last then
    return { [adapter_id] = { node:data().id } }
  end
  local selections, err = affected.ask("related", affected.place({ at.path, line = at.row }), args.adapter)
  if not selections then
    return host.show_error(err --[[@as string]])
  elseif not selections[1] then
    return notify.info(("No test depends on %s."):format(vim.fs.basename(at.path)))
  end
  return (affected.merge(selections))
end

---@param selected table<string, string[]> Position ids by adapter id.
---@return boolean
local function can_trace(selected)
  return vim.iter(selected):any(function(adapter_id)
    return (require("neotest.mirror").suites[adapter_id] or {}).traces
  end)
end

---Runs the tests of the cursor's line, and shows an expression's value there for each.
---@param expression? string The visual selection if absent, or else the expression at the cursor.
---@param args? neotest.run.RunArgs|{ selection?: boolean } With `selection`, the last selection is used.
M.inspect = task.entry(function(expression, args)
  args = vim.tbl_extend("force", {}, args or {})
  local selected, row = selection(args.selection == true)
  local buf = vim.api.nvim_get_current_buf()
  local at = { buf = buf, path = paths.of_buffer(buf), row = row or vim.fn.line(".") - 1 }
  if not at.path then
    return notify.warn(NO_FILE)
  end
  expression = vim.trim(tostring(expression or selected or vim.fn.expand("<cexpr>")))
  if expression == "" then
    return notify.warn("Name an expression to inspect, or select one.")
  end
  require("neotest.client.unsaved").prepare_run(
    require("neotest.config.profiles").apply(args, at.path) or args
  )
  local tests = tests_of(at, args)
  if not tests then
    return
  end
  args.selection, args.inspect = nil, { path = at.path, line = at.row, expression = expression }
  local since = require("neotest.mirror.runs").new_batch()
  require("neotest.client.consumers").call("run", "run_selection", tests, args)
  task.leave_fast_event()
  local params = { path = at.path, since = since, text = require("neotest.client").modified_text(at.path) }
  local _, found = host.call("inspected", params)
  task.leave_fast_event()
  if found and found[1] and vim.api.nvim_get_current_buf() == buf and vim.fn.mode() == "n" then
    require("neotest.consumers.values.list")(at, found)
  elseif found and not found[1] and can_trace(tests) then
    notify.info(
      ("No test reached line %d, so %s has no value."):format(at.row + 1, marks().one_line(expression))
    )
  end
end)

return setmetatable(M, {
  __call = function(_, given)
    client = given
    events.on("values_changed", "values", function()
      marks().show(wanted)
    end)
    return M
  end,
})
