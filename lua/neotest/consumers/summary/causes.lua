-- The summary's rows while it groups failures by their cause.
local causes = require("neotest.ui.causes")
local config = require("neotest.config")
local fit = require("neotest.fit")
local highlights = require("neotest.ui.highlights")
local look = require("neotest.ui.look")
local model = require("neotest.consumers.summary.model")

local MAX = { groups = 100, tests = 100 }

---The summary is redrawn many times a second, and a group may hold thousands of errors.
---@type table<neotest.CauseGroup, { version: integer, count: integer, tests: string, message: string }>
local described = setmetatable({}, { __mode = "k" })

---@param suite neotest.Suite
---@param group neotest.CauseGroup
---@return string tests, string message
local function describe(suite, group)
  local known = described[group]
  if not known or known.version ~= group.version or known.count ~= group.count then
    local tally = causes.tally_of({ { suite = suite, group = group } })
    known = { version = group.version, count = group.count, tests = causes.tests(tally) }
    known.message, described[group] = causes.message(tally):match("[^\n]*"), known
  end
  return known.tests, known.message
end

---@param suite neotest.Suite
---@return neotest.CauseGroup[] shown Those with the most failures first.
---@return integer total
local function ranked(suite)
  local shared, single, total = {}, {}, 0
  for _, groups in pairs(suite.causes.by_path) do
    for _, group in pairs(groups) do
      total = total + 1
      -- Sorting thousands of single failures on every redraw would stall the editor.
      local list = group.count > 1 and shared or #single < MAX.groups and single or {}
      list[#list + 1] = group
    end
  end
  table.sort(vim.list_extend(shared, single), function(a, b)
    if a.count ~= b.count then
      return a.count > b.count
    elseif a.path ~= b.path then
      return a.path < b.path
    end
    return (a.line or -1) < (b.line or -1) or (a.line == b.line and a.key < b.key)
  end)
  return vim.list_slice(shared, 1, MAX.groups), total
end

---@param suite neotest.Suite
---@param layout neotest.summary.Layout
---@param add fun(chunks: neotest.Chunk[], node?: neotest.Tree, fields?: table)
return function(suite, layout, add)
  local groups, icons, width = highlights(), config.icons, layout.width
  local shown, total = ranked(suite)
  for _, group in ipairs(shown) do
    local key = group.path .. "\n" .. group.key
    local fields = { cause = { group = group, key = key } }
    local is_open, tests, message = model.of(suite.id).expanded[key], describe(suite, group)
    tests = tests ~= "" and " " .. tests or ""
    add({
      { (is_open and icons.expanded or icons.collapsed) .. " ", groups.expand_marker },
      look.icon(tests ~= "" and "failed" or "errored"),
      { " " .. fit.shorten(causes.place(group), math.max(8, width - 4 - #tests)), groups.file },
      { tests, groups.detail },
    }, nil, vim.tbl_extend("error", fields, { state = "failed" }))
    local indent = { is_open and icons.child_indent .. " " or "  ", groups.indent }
    for _, row in ipairs(fit.wrap(message, math.max(8, width - 2), 2)) do
      add({ indent, { row, groups.detail } }, nil, fields)
    end
    local nodes = is_open and causes.positions(suite, group, MAX.tests) or {}
    for index, node in ipairs(nodes) do
      local state, stale = look.state(suite, node:data())
      add({
        { (index == group.count and icons.final_child_prefix or icons.child_prefix) .. " ", groups.indent },
        look.icon(state, stale),
        { " " .. fit.shorten(node:data().name, math.max(8, width - 4)), groups[node:data().type] },
      }, node, { state = state })
    end
    if is_open and group.count > #nodes then
      add({ { ("%s and %d more"):format(icons.final_child_prefix, group.count - #nodes), groups.detail } })
    end
  end
  local counts = suite.counts[suite.root]
  if total > #shown then
    add({ { "and " .. look.counted(total - #shown, "more cause"), groups.detail } })
  elseif total == 0 then
    local text = counts and counts.failed > 0 and "The runner gave no errors to group."
      or "Nothing has failed."
    add({ { text, groups.detail } })
  end
end
