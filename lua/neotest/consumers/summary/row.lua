local Canvas = require("neotest.ui.canvas")
local config = require("neotest.config")
local fit = require("neotest.fit")
local highlights = require("neotest.ui.highlights")
local look = require("neotest.ui.look")

local MIN_NAME_CELLS = 8

---The summary's row for one position.
---@param suite neotest.Suite
---@param node neotest.Tree
---@param looks table
---@return neotest.summary.Row
return function(suite, node, looks)
  local groups, position, result = highlights(), node:data(), looks.result
  local state, stale = look.state(suite, position)
  local icon = look.icon(state, stale)
  icon[1] = looks.frame or icon[1]
  local name_groups = { groups[position.type] }
  name_groups[#name_groups + 1] = looks.marked and groups.marked or nil
  name_groups[#name_groups + 1] = looks.focused and groups.focused or nil
  local name = { position.name, name_groups }
  local chunks = {
    { looks.prefix, groups.indent },
    { looks.marker .. " ", groups.expand_marker },
    icon,
    { " " },
    name,
  }
  local function note(text, group)
    chunks[#chunks + 1] = text and { " " .. text, group } or nil
  end
  note(looks.marked and config.icons.marked, groups.marked)
  note(looks.watched and config.icons.watching, groups.watching)
  note(state == "errored" and "errored", groups.errored)
  local rounds = result and result.rounds
  note(
    rounds and rounds.failed > 0 and ("%d/%d failed"):format(rounds.failed, rounds.failed + rounds.passed),
    groups.failed
  )
  note(
    result and result.flaky and (position.type == "test" or looks.marker ~= config.icons.expanded) and "flaky",
    groups.flaky
  )
  note(
    config.summary.durations and result and result.duration_ms and look.duration(result.duration_ms),
    groups.detail
  )
  -- Said once for a file, and for a folder only while that hides its files.
  local is_open_dir = position.type == "dir" and looks.marker == config.icons.expanded
  note(stale and not looks.in_stale and not is_open_dir and "stale", groups.stale)
  local row = Canvas.line(chunks) --[[@as neotest.summary.Row]]
  local excess = #row.text > looks.width and fit.width(row.text) - looks.width or 0
  if excess > 0 then
    name[1] = fit.shorten(position.name, math.max(MIN_NAME_CELLS, fit.width(position.name) - excess))
    row = Canvas.line(chunks) --[[@as neotest.summary.Row]]
  end
  row.suite, row.node, row.state, row.looks, row.depth = suite, node, state, looks, looks.depth
  return row
end
