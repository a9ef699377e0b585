-- The tree of tests, with their results.
local config = require("neotest.config")
local events = require("neotest.events")
local follow = require("neotest.consumers.summary.follow")
local mirror = require("neotest.mirror")
local model = require("neotest.consumers.summary.model")
local notify = require("neotest.notify")
local task = require("neotest.task")
local view = require("neotest.consumers.summary.view")

local M = {}

---@type neotest.Client
local client

---@param opts? { enter?: boolean }
M.open = task.entry(function(opts)
  if config.summary.follow and not view.panel:window() then
    follow.note_cursor()
  end
  if not view.panel:open(opts) then
    return
  end
  require("neotest.host").start()
  for _, run in ipairs(config.summary.expand_errors and require("neotest.mirror.runs").latest or {}) do
    follow.failures(run.adapter, run.results)
  end
  follow.catch_up()
  view.redraw()
  vim.api.nvim_exec_autocmds("User", { pattern = "NeotestSummaryOpen", modeline = false })
end)

M.close = task.entry(function()
  view.panel:close()
end)

---@param opts? { enter?: boolean }
M.toggle = task.entry(function(opts)
  return (view.panel:window() and M.close or M.open)(opts)
end)

---@return table<string, string[]> ids By adapter id.
function M.marked()
  return model.marked()
end

---Marks or unmarks the position at the summary's cursor.
function M.toggle_mark()
  require("neotest.consumers.summary.actions").perform("mark")
end

---Runs the marked positions together.
---@param args? neotest.run.RunArgs
function M.run_marked(args)
  local selection = model.marked(args and args.adapter)
  if not next(selection) then
    return notify.info("No test is marked. Mark some in the summary first.")
  end
  require("neotest.client.consumers").call("run", "run_positions", selection, args)
end

---@param args? { adapter?: string }
function M.clear_marked(args)
  model.clear_marked(args and args.adapter)
  view.redraw_soon()
end

---Shows only what lies below one position of an adapter's tree.
---@param adapter_id string
---@param position_id? string The whole tree if absent.
function M.target(adapter_id, position_id)
  if not mirror.suites[adapter_id] then
    return notify.warn(("There is no adapter %s."):format(adapter_id))
  end
  model.of(adapter_id).target = position_id and require("neotest.paths").real_id(position_id)
  view.redraw_soon()
end

---Shows only the tests with a status, or with some text in their own or a parent's name. With no argument, clears the
---filter.
---@param wanted? string|{ status?: string, text?: string }
function M.filter(wanted)
  local filter, problem = require("neotest.consumers.summary.filter").new(wanted)
  if problem then
    return notify.warn(problem)
  end
  model.filter = filter
  view.redraw_soon()
end

---@param order? "duration"|"source" The other one if absent.
function M.sort(order)
  if order ~= nil and order ~= "duration" and order ~= "source" then
    return notify.warn(("The summary sorts by duration or source, not %s."):format(order))
  end
  model.by_duration = order == "duration" or (order == nil and not model.by_duration)
  view.redraw_soon()
end

---@param by? "cause"|"tree" The other one if absent.
function M.group(by)
  if by ~= nil and by ~= "cause" and by ~= "tree" then
    return notify.warn(("The summary groups by cause or tree, not %s."):format(by))
  end
  model.by_cause = by == "cause" or (by == nil and not model.by_cause)
  view.redraw_soon()
end

---Puts the summary's cursor on a test that the user picks by name.
---@param args? string|neotest.FindArgs
M.find = task.entry(function(args)
  local test = require("neotest.client.find")(type(args) == "table" and args or { args }, "Show test:")
  local node = test and mirror.find(test.id, test.adapter)
  if test and node then
    M.open({ enter = true })
    model.filter, model.of(test.adapter).target, model.by_cause = nil, nil, false
    model.reveal(test.adapter, node)
    view.point_at(test.adapter, node, true)
  end
end)

---@param ids? table<string, boolean> Positions to expand.
function M.render(ids)
  for adapter_id in pairs(mirror.suites) do
    for id in pairs(ids or {}) do
      model.of(adapter_id).expanded[id] = true
    end
  end
  view.redraw_soon()
end

---Expands a position and those above it. Called with a colon.
---@param position_id string
---@param recursive? boolean
M.expand = task.entry(function(_, position_id, recursive)
  local node, adapter_id = client:get_position(position_id)
  if node and adapter_id then
    model.reveal(adapter_id, node)
    if recursive then
      model.set_all_below(adapter_id, node, true)
    end
    M.render({ [node:data().id] = true })
  end
end)

function view.map_keys(canvas)
  require("neotest.consumers.summary.actions").map(canvas)
end

return setmetatable(M, {
  __call = function(_, given)
    client = given
    require("neotest.consumers.summary.rows").forget()
    if view.panel.current and view.panel.current:is_alive() then
      view.map_keys(view.panel.current)
    end
    for _, event in ipairs({
      "run_started",
      "run_finished",
      "host_starting",
      "host_stopped",
      "watch_changed",
      "profile_changed",
    }) do
      events.on(event, "summary", view.redraw_soon)
    end
    events.on("changed", "summary", function()
      follow.catch_up()
      view.redraw_soon()
    end)
    client.listeners.started = view.redraw_soon
    client.listeners.test_file_focused = config.summary.follow and follow.file or nil
    client.listeners.test_focused = config.summary.follow and follow.test or nil
    client.listeners.results = function(adapter_id, results, partial)
      return partial and config.summary.expand_errors and follow.failures(adapter_id, results)
    end
    view.redraw_soon()
    return M
  end,
})
