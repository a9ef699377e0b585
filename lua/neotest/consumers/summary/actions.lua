-- What the summary's keys do. Each is named as in `summary.mappings`, whose descriptions make the help.
local Canvas = require("neotest.ui.canvas")
local config = require("neotest.config")
local model = require("neotest.consumers.summary.model")
local notify = require("neotest.notify")
local view = require("neotest.consumers.summary.view")

local M = {}

local DESCRIBED = require("neotest.config.views").summary.fields.mappings.fields

---Actions on the row at the cursor, which has a position.
---@type table<string, fun(row: neotest.summary.Row, id: string, adapter: string)>
local on_position = {}

---@type table<string, fun(row: neotest.summary.Row?, adapter: string?)>
local anywhere = {}

---@param name string
---@param method string
---@param ... any
local function call(name, method, ...)
  require("neotest.client.consumers").call(name, method, ...)
end

---@param row neotest.summary.Row
---@return boolean
local function is_expanded(row)
  local id = row.node:data().id
  return model.filter and not model.filter.collapsed[id]
    or not model.filter and model.of(row.suite.id).expanded[id] == true
end

function on_position.expand(row, id, adapter)
  if model.filter then
    model.filter.collapsed[id] = is_expanded(row) or nil
  else
    model.of(adapter).expanded[id] = not is_expanded(row)
  end
end

function on_position.expand_all(row, id, adapter)
  if model.filter then
    return on_position.expand(row, id, adapter)
  end
  model.set_all_below(adapter, row.node, not is_expanded(row))
end

function on_position.run(_, id, adapter)
  call("run", "run", { id, adapter = adapter })
end

function on_position.debug(_, id, adapter)
  call("run", "run", { id, adapter = adapter, strategy = "dap" })
end

function on_position.run_repeatedly(_, id, adapter)
  vim.ui.input({ prompt = "Rounds (empty: until one fails): " }, function(text)
    if text then
      local count = vim.trim(text) ~= "" and (tonumber(text) or text) or nil
      call("run", "run", { id, adapter = adapter, count = count, until_failure = not count })
    end
  end)
end

function on_position.history(_, id, adapter)
  call("run", "history", { id, adapter = adapter })
end

function on_position.trace(_, id, adapter)
  call("trace", "run", { id, adapter = adapter })
end

function on_position.update_snapshots(_, id, adapter)
  call("run", "run", { id, adapter = adapter, update_snapshots = true })
end

function on_position.stop(_, id, adapter)
  call("run", "stop", { id, adapter = adapter })
end

function on_position.attach(_, id, adapter)
  call("run", "attach", { id, adapter = adapter })
end

function on_position.watch(_, id, adapter)
  call("watch", "toggle", { id, adapter = adapter })
end

function on_position.output(row, id, adapter)
  if row.problem then
    local lines = vim.tbl_map(function(text)
      return Canvas.line({ { text } })
    end, vim.split(row.problem, "\n"))
    require("neotest.ui.float").page(row.node:data().name, "neotest-output", lines)
  else
    call("output", "open", { position_id = id, adapter = adapter, enter = true })
  end
end

function on_position.short(_, id, adapter)
  call("output", "open", { position_id = id, adapter = adapter, enter = true, short = true })
end

function on_position.jumpto(row)
  if row.node:data().type ~= "dir" then
    local navigate = require("neotest.ui.navigate")
    navigate.go(navigate.place_of(row.node), { ask = true })
  end
end

function on_position.mark(_, id, adapter)
  local marked = model.of(adapter).marked
  marked[id] = not marked[id] or nil
end

function on_position.target(row, id, adapter)
  if row.node:parent() and require("neotest.consumers.summary.rows").has_children(row.node, row.suite) then
    model.of(adapter).target = id
  end
end

function on_position.clear_target(_, _, adapter)
  model.of(adapter).target = nil
end

---Moves to the first row in a direction that `judge` accepts; it ends the search by returning false.
---@param step 1|-1
---@param judge fun(row: neotest.summary.Row): boolean?
local function move(step, judge)
  local lines = view.panel:canvas().lines
  for index = vim.fn.line(".") + step, step == 1 and #lines or 1, step do
    local verdict = judge(lines[index] --[[@as neotest.summary.Row]])
    if verdict ~= nil then
      return verdict and vim.api.nvim_win_set_cursor(0, { index, 0 })
    end
  end
end

for name, step in pairs({ next = 1, prev = -1 }) do
  anywhere[name .. "_failed"] = function()
    move(step, function(row)
      return row.state == "failed" or row.state == "errored" or nil
    end)
  end
  on_position[name .. "_sibling"] = function(from)
    move(step, function(row)
      if from.depth and row.depth and row.depth <= from.depth then
        return row.depth == from.depth
      end
    end)
  end
end

function on_position.parent(from)
  move(-1, function(row)
    return row.depth and row.depth < (from.depth or 1) or nil
  end)
end

function anywhere.run_marked(_, adapter)
  call("summary", "run_marked", { adapter = adapter })
end

function anywhere.debug_marked(_, adapter)
  call("summary", "run_marked", { adapter = adapter, strategy = "dap" })
end

function anywhere.clear_marked(_, adapter)
  model.clear_marked(adapter)
end

function anywhere.filter()
  local prompt = "Filter (failed, passed, skipped, running, flaky and/or text): "
  vim.ui.input({ prompt = prompt, default = model.filter and model.filter:describe() }, function(text)
    return text and call("summary", "filter", text)
  end)
end

function anywhere.find()
  call("summary", "find")
end

function anywhere.profile()
  call("run", "profile")
end

function anywhere.sort()
  call("summary", "sort")
end

function anywhere.group()
  call("summary", "group")
end

---Actions on the row of a cause.
---@type table<string, fun(cause: { group: neotest.CauseGroup, key: string }, suite: neotest.Suite)>
local on_cause = {}

function on_cause.expand(cause, suite)
  local expanded = model.of(suite.id).expanded
  expanded[cause.key] = not expanded[cause.key] or nil
end
on_cause.expand_all = on_cause.expand

function on_cause.jumpto(cause)
  if vim.fn.isdirectory(cause.group.path) == 0 then
    require("neotest.ui.navigate").go({ path = cause.group.path, row = cause.group.line }, { ask = true })
  end
end

function on_cause.run(cause, suite)
  local ids = vim.tbl_keys(cause.group.errors)
  table.sort(ids)
  call("run", "run_positions", { [suite.id] = ids })
end

for name, short in pairs({ output = false, short = true }) do
  on_cause[name] = function(cause, suite)
    local id = next(cause.group.errors)
    call("output", "open", { position_id = id, adapter = suite.id, enter = true, short = short })
  end
end

function anywhere.clear_filter()
  model.filter = nil
end

---@param name string
---@return string[]
local function keys_of(name)
  local keys = config.summary.mappings[name]
  keys = keys == true and DESCRIBED[name].default or keys
  return type(keys) == "table" and keys or { keys ~= "" and keys or nil }
end

function anywhere.help()
  local groups, entries, width = require("neotest.ui.highlights")(), {}, 0
  for name, option in pairs(DESCRIBED) do
    local key = keys_of(name)[1]
    entries[#entries + 1] = key and { key = key, doc = option.doc } or nil
    width = math.max(width, #(key or ""))
  end
  table.sort(entries, function(a, b)
    return a.key:lower() == b.key:lower() and a.key > b.key or a.key:lower() < b.key:lower()
  end)
  -- Two columns fit a small terminal.
  local lines, half = {}, math.ceil(#entries / 2)
  for index = 1, half do
    local chunks = {}
    for _, entry in ipairs({ entries[index], entries[index + half] }) do
      chunks[#chunks + 1] = { (" "):rep(width + 1 - #entry.key) .. entry.key, groups.namespace }
      chunks[#chunks + 1] = { ("  %-29s"):format(entry.doc) }
    end
    lines[index] = Canvas.line(chunks)
  end
  local float = require("neotest.ui.float").page("Summary keys", "neotest-help", lines)
  -- The window shows every line, even if that is more than `floating.max_height`.
  vim.api.nvim_win_set_height(float.win_id, math.max(#lines, vim.api.nvim_win_get_height(float.win_id)))
end

---Does an action at the cursor of the summary's window.
---@param name string
function M.perform(name)
  local win = view.panel:window()
  if not win then
    return notify.warn("The summary is not open.")
  end
  local row = view.panel:canvas().lines[vim.api.nvim_win_get_cursor(win)[1]] --[[@as neotest.summary.Row?]]
  local adapter = row and row.suite and row.suite.id
  if anywhere[name] then
    anywhere[name](row, adapter)
  elseif row and row.cause and row.cause.group.count > 0 and on_cause[name] then
    on_cause[name](row.cause, row.suite)
  elseif row and row.node and adapter then
    on_position[name](row, row.node:data().id, adapter)
  end
  view.redraw()
end

---@param canvas neotest.Canvas
function M.map(canvas)
  for _, keymap in ipairs(vim.api.nvim_buf_get_keymap(canvas.buf, "n")) do
    if vim.startswith(keymap.desc or "", "Neotest: ") then
      vim.api.nvim_buf_del_keymap(canvas.buf, "n", keymap.lhs)
    end
  end
  -- The user's keys come last, so that they win where one is also another action's default.
  for _, is_default in ipairs({ true, false }) do
    for name, option in pairs(DESCRIBED) do
      if vim.deep_equal(config.summary.mappings[name], option.default) == is_default then
        canvas:map(keys_of(name), "Neotest: " .. option.doc, function()
          M.perform(name)
        end)
      end
    end
  end
end

return M
