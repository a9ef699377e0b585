-- Lays the summary out as rows. A row that would look as it did is the same table as before, so that
-- the canvas can tell what changed.
local Canvas = require("neotest.ui.canvas")
local config = require("neotest.config")
local highlights = require("neotest.ui.highlights")
local look = require("neotest.ui.look")
local mirror = require("neotest.mirror")
local model = require("neotest.consumers.summary.model")
local position_row = require("neotest.consumers.summary.row")

local M = {}

local MAX_PROBLEMS = 10
-- A filter expands all that it lets through, which may be every test of a large project.
local MAX_FILTERED_ROWS = 2000
-- Making this many rows takes a few milliseconds.
local NEW_ROWS_AT_ONCE = 400
local UNFINISHED = {}

---@class neotest.summary.Row: neotest.Line
---@field suite? neotest.Suite
---@field node? neotest.Tree
---@field depth? integer 0 for a suite's heading and its target. Absent where the row is no part of the tree.
---@field state? string
---@field problem? string
---@field cause? { group: neotest.CauseGroup, key: string }
---@field looks? table What it was drawn from.

---By position, or for other rows by their suite and text.
---@type table<neotest.Tree|string, neotest.summary.Row>
local drawn = {}

local BLANK = Canvas.line({})

---Makes every row anew, for when the options have changed.
function M.forget()
  drawn = {}
end

---@param node neotest.Tree
---@param suite neotest.Suite
---@return boolean
function M.has_children(node, suite)
  local counts = rawget(node, "_encoded") and suite.counts[node:data().id]
  return (counts and counts.total > 0) or #node._children > 0
end

---@class neotest.summary.Layout
---@field rows neotest.summary.Row[]
---@field drawn table<neotest.Tree|string, neotest.summary.Row>
---@field frame_at fun(row: integer): string? The animation's frame, for rows that are in view.
---@field width integer The cells that a row may take.
---@field spend fun(cost: number) Ends the attempt if it has done enough.
---@field is_watching? fun(id: string): boolean

---Nodes with equal durations, or with no duration, keep their order.
---@param nodes neotest.Tree[]
---@param suite neotest.Suite
---@return neotest.Tree[]
local function slowest_first(nodes, suite)
  local timed, others, durations, places = {}, {}, {}, {}
  for index, node in ipairs(nodes) do
    durations[node], places[node] = (suite.results[node._data.id] or {}).duration_ms, index
    table.insert(durations[node] and timed or others, node)
  end
  table.sort(timed, function(a, b)
    return durations[a] > durations[b] or (durations[a] == durations[b] and places[a] < places[b])
  end)
  return vim.list_extend(timed, others)
end

---@param layout neotest.summary.Layout
---@param suite neotest.Suite
---@param parent neotest.Tree
---@param above { indent: string, depth: integer, named: boolean, stale: boolean }
local function add_children(layout, suite, parent, above)
  local icons, filter, choices, rows = config.icons, model.filter, model.of(suite.id), layout.rows
  layout.spend(#(rawget(parent, "_encoded") or "") / 200)
  local all = model.by_duration and slowest_first(parent._children, suite) or parent._children
  local children = all
  if filter then
    children = {}
    for _, child in ipairs(all) do
      if #rows + #children > MAX_FILTERED_ROWS then
        break
      end
      children[#children + 1] = filter:admits(suite, child, above.named, layout.spend) and child or nil
    end
  end
  local middle, final = above.indent .. icons.child_prefix, above.indent .. icons.final_child_prefix
  for index, node in ipairs(children) do
    if filter and #rows >= MAX_FILTERED_ROWS then
      return
    end
    local id, is_last = node._data.id, index == #children
    local running = suite.running[id]
    local result = not running and suite.results[id] or nil
    local is_parent = M.has_children(node, suite)
    local is_open = is_parent and (filter and not filter.collapsed[id] or not filter and choices.expanded[id])
    local prefix = is_last and final or middle
    local marker = is_open and icons.expanded or is_parent and icons.collapsed or icons.non_collapsible
    local frame = running and layout.frame_at(#rows + 1) or nil
    local watched = layout.is_watching and layout.is_watching(id) or nil
    local row, marked, focused = drawn[node], choices.marked[id], model.focused == id
    local was = row and row.looks
    local is_same = was and was.result == result and was.running == running and was.frame == frame
    is_same = is_same and was.prefix == prefix and was.marker == marker and was.in_stale == above.stale
    -- The mirror marks a result as stale in place, so the same result may need a new row.
    local stale = result ~= nil and result.stale == true
    is_same = is_same and was.width == layout.width and was.stale == stale
    if not (is_same and was.marked == marked and was.focused == focused and was.watched == watched) then
      layout.spend(1)
      row = position_row(suite, node, {
        result = result,
        running = running,
        frame = frame,
        prefix = prefix,
        marker = marker,
        stale = stale,
        in_stale = above.stale,
        marked = marked,
        focused = focused,
        watched = watched,
        depth = above.depth,
        width = layout.width,
      })
      drawn[node] = row
    end
    rows[#rows + 1], layout.drawn[node] = row, row
    if is_open then
      add_children(layout, suite, node, {
        indent = above.indent .. (is_last and icons.final_child_indent or icons.child_indent),
        depth = above.depth + 1,
        named = above.named or not filter or filter:names(node),
        stale = node._data.type ~= "dir" and stale,
      })
    end
  end
end

---@param layout neotest.summary.Layout
---@param suite neotest.Suite
local function add_suite(layout, suite)
  local groups, rows = highlights(), layout.rows
  local function add(chunks, node, fields)
    local row = vim.tbl_extend("error", Canvas.line(chunks), fields or {})
    row.suite, row.node = suite, node
    local colours = vim.tbl_map(function(chunk)
      return chunk[2] or ""
    end, chunks)
    local key =
      table.concat({ suite.id, table.concat(colours), row.cause and row.cause.key or "", row.text }, "\n")
    local old = drawn[key]
    local is_same = old and old.suite == suite and old.node == node
    row = is_same and (old.cause or {}).group == (row.cause or {}).group and old or row
    rows[#rows + 1], layout.drawn[key] = row, row
  end
  local heading, counts = { { suite.name, groups.adapter_name } }, suite.counts[suite.root]
  if config.summary.count then
    heading[2] = { "  " .. look.counted(counts and counts.total or 0, "test"), groups.detail }
    for _, chunk in ipairs(counts and look.counts(counts) or {}) do
      vim.list_extend(heading, { { "  " }, chunk })
    end
  end
  if layout.is_watching and layout.is_watching(suite.root) then
    heading[#heading + 1] = { "  " .. config.icons.watching, groups.watching }
  end
  add(heading, suite.tree, { depth = 0 })
  if suite.root ~= vim.uv.cwd() then
    add({ { look.path(suite.root), groups.dir } }, suite.tree)
  end
  if model.by_cause then
    return require("neotest.consumers.summary.causes")(suite, layout, add)
  end
  local failure, problems = suite.results[suite.root], vim.tbl_keys(suite.problems)
  if failure and failure.errored and not suite.running[suite.root] then
    local err = failure.errors and failure.errors[1] or { message = "The run failed." }
    local message = (err.cause and require("neotest.ui.causes").place(err.cause) .. ": " or "") .. err.message
    add(
      { look.icon("errored", failure.stale), { " " .. message:match("[^\n]*") } },
      suite.tree,
      { state = "errored" }
    )
  end
  table.sort(problems)
  for _, path in ipairs(vim.list_slice(problems, 1, MAX_PROBLEMS)) do
    local problem = suite.problems[path]
    local chunks = { look.icon("errored"), { " " .. vim.fs.basename(path), groups.file }, { " " .. problem } }
    add(chunks, suite.tree:get_key(path), { problem = problem })
  end
  if #problems > MAX_PROBLEMS then
    add({ { ("  and %s"):format(look.counted(#problems - MAX_PROBLEMS, "more file")), groups.detail } })
  end
  local target = suite.tree:get_key(model.of(suite.id).target or "")
  if target then
    add({ { target:data().name, groups.target } }, target, { depth = 0 })
  end
  local before = #rows
  add_children(layout, suite, target or suite.tree, { indent = "", depth = 1, named = false, stale = false })
  if model.filter and (#rows == before or #rows >= MAX_FILTERED_ROWS) then
    add({
      {
        #rows >= MAX_FILTERED_ROWS and "Narrow the filter to see more." or "Nothing matches the filter.",
        groups.detail,
      },
    })
  end
end

---One attempt to build all the rows. An attempt that would hold up the editor returns nothing, and the next attempt
---gets further.
---@param frame_at fun(row: integer): string?
---@param attempt integer From 1. Later ones do more, so that rows which keep changing are still drawn.
---@param width integer
---@return neotest.summary.Row[]?
function M.build(frame_at, attempt, width)
  local watch, left =
    require("neotest.client.consumers").public.watch, NEW_ROWS_AT_ONCE * math.ceil(attempt / 10)
  local layout =
    { rows = {}, drawn = {}, frame_at = frame_at, width = width, is_watching = watch and watch.is_watching }
  function layout.spend(cost)
    if cost > 0 and left <= 0 then
      error(UNFINISHED)
    end
    left = left - cost
  end
  local finished, err = pcall(function()
    for index, adapter_id in ipairs(mirror.adapter_ids()) do
      layout.rows[#layout.rows + 1] = index > 1 and BLANK or nil
      add_suite(layout, mirror.suites[adapter_id])
    end
  end)
  if not finished then
    return err ~= UNFINISHED and error(err, 0) or nil
  end
  drawn = layout.drawn
  return layout.rows
end

return M
