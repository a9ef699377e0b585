-- Draws coverage beside the lines of the buffers that are in sight.
local config = require("neotest.config")
local events = require("neotest.events")
local host = require("neotest.host")
local look = require("neotest.ui.look")
local pace = require("neotest.pace")
local paths = require("neotest.paths")
local task = require("neotest.task")

local M = {}

local MARKS_AT_ONCE = 100
local namespace = vim.api.nvim_create_namespace("neotest-coverage")
local shown = false

---The totals of each buffer that has coverage marks.
---@type table<integer, { covered: integer, total: integer, stale: boolean }>
M.totals = {}

---@type table<integer, true>
local followed = {}

---A later request for a buffer ends the drawing of an earlier one.
---@type table<integer, table>
local latest = {}

---@param line neotest.CoveredLine
---@return "uncovered"|"failing"|"partial"|"covered"
local function state_of(line)
  if line.hits == 0 then
    return "uncovered"
  end
  return line.failing and "failing"
    or (line.branches or 0) > (line.branches_taken or 0) and "partial"
    or "covered"
end

---@param buf integer
local function erase(buf)
  M.totals[buf], latest[buf] = nil, nil
  if vim.api.nvim_buf_is_valid(buf) then
    vim.api.nvim_buf_clear_namespace(buf, namespace, 0, -1)
  end
end

---@param buf integer
---@param line neotest.CoveredLine
---@param stale boolean
local function mark(buf, line, stale)
  local state = state_of(line)
  local icon = look.icon(state, stale)
  vim.api.nvim_buf_set_extmark(buf, namespace, line.line, 0, {
    sign_text = config.coverage.signs and vim.fn.strcharpart(icon[1], 0, 1) or nil,
    sign_hl_group = icon[2],
    -- So that a gap still shows where another sign takes the column.
    number_hl_group = config.coverage.numbers and state ~= "covered" and icon[2] or nil,
    priority = config.coverage.priority,
    invalidate = true,
    undo_restore = false,
    strict = false,
  })
end

local refresh, refresh_all

---Removes the marks from edited lines at once. The host then says which marks are still valid.
---@param buf integer
local function follow(buf)
  followed[buf] = followed[buf]
    or vim.api.nvim_buf_attach(buf, false, {
      on_lines = function(_, _, _, first, _, last)
        if not M.totals[buf] then
          followed[buf] = nil
          return true
        end
        M.totals[buf].stale, latest[buf] = true, nil
        vim.api.nvim_buf_clear_namespace(buf, namespace, first, last)
        refresh(buf)
      end,
      on_reload = function()
        refresh(buf)
      end,
      on_detach = function()
        followed[buf], M.totals[buf], latest[buf] = nil, nil, nil
      end,
    })
    or nil
end

---@async
---@param buf integer
local function draw(buf)
  local path, turn = vim.api.nvim_buf_is_loaded(buf) and paths.of_buffer(buf), {}
  if not path then
    return
  end
  latest[buf] = turn
  local tick = vim.api.nvim_buf_get_changedtick(buf)
  local _, file = host.call("coverage", { path = path, text = require("neotest.client").modified_text(path) })
  task.leave_fast_event()
  if latest[buf] ~= turn or not vim.api.nvim_buf_is_loaded(buf) then
    return
  elseif not file then
    return erase(buf)
  elseif tick ~= vim.api.nvim_buf_get_changedtick(buf) then
    return refresh(buf)
  end
  local totals = { covered = 0, total = #file.lines, stale = file.stale }
  for _, line in ipairs(file.lines) do
    totals.covered = totals.covered + math.min(line.hits, 1)
  end
  M.totals[buf] = totals
  follow(buf)
  local lines = file.lines
  if file.branch_lines then
    table.sort(vim.list_extend(lines, file.branch_lines), function(a, b)
      return a.line < b.line
    end)
  end
  for first = 1, math.max(1, #lines), MARKS_AT_ONCE do
    local after = lines[first + MARKS_AT_ONCE]
    vim.api.nvim_buf_clear_namespace(
      buf,
      namespace,
      first == 1 and 0 or lines[first].line,
      after and after.line or -1
    )
    for index = first, math.min(#lines, first + MARKS_AT_ONCE - 1) do
      mark(buf, lines[index], file.stale)
    end
    pace.breathe()
    if latest[buf] ~= turn then
      return
    end
  end
  vim.cmd("redrawstatus!")
end

refresh, refresh_all = require("neotest.ui.redraws")({
  is_shown = function()
    return shown
  end,
  marked = function()
    return vim.tbl_extend("force", M.totals, latest)
  end,
  draw = draw,
  erase = erase,
})

---@return boolean
function M.is_shown()
  return shown
end

---Shows the gutter as it is now, or hides it.
---@param show boolean
function M.show(show)
  shown = show
  local group = vim.api.nvim_create_augroup("neotest.Coverage", { clear = true })
  -- A run without coverage still changes which tests fail.
  events.on("run_finished", "coverage.gutter", show and refresh_all or nil)
  if show then
    vim.api.nvim_create_autocmd({ "BufWinEnter", "BufReadPost", "BufFilePost" }, {
      group = group,
      callback = function(event)
        refresh(event.buf)
      end,
    })
  end
  refresh_all()
end

return M
