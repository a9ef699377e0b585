-- The summary's window: drawing it, and keeping the cursor on its position meanwhile.
local Canvas = require("neotest.ui.canvas")
local Panel = require("neotest.ui.panel")
local config = require("neotest.config")
local fit = require("neotest.fit")
local highlights = require("neotest.ui.highlights")
local host = require("neotest.host")
local look = require("neotest.ui.look")
local model = require("neotest.consumers.summary.model")
local pace = require("neotest.pace")
local progress = require("neotest.ui.progress")
local rows = require("neotest.consumers.summary.rows")
local startup = require("neotest.client.startup")

local M = {}

local INTERVAL_MS = 80
local FRAME_MS = 160

---Set by the summary, since its actions use this module.
---@type fun(canvas: neotest.Canvas)
M.map_keys = nil

M.panel = Panel.new({
  name = "Neotest Summary",
  filetype = "neotest-summary",
  option = "summary",
  prepare = function(canvas)
    M.map_keys(canvas)
    vim.api.nvim_create_autocmd("WinResized", {
      group = vim.api.nvim_create_augroup("neotest.Summary", { clear = true }),
      callback = function()
        M.redraw_soon()
      end,
    })
    vim.api.nvim_create_autocmd({ "BufWinEnter", "BufWinLeave" }, {
      pattern = ("<buffer=%d>"):format(canvas.buf),
      callback = function(event)
        M.redraw_soon()
        if event.event == "BufWinLeave" then
          vim.schedule(function()
            -- The panel takes its window back from a file that was opened in it.
            if #M.panel:windows() == 0 then
              vim.api.nvim_exec_autocmds("User", { pattern = "NeotestSummaryClose", modeline = false })
            end
          end)
        end
      end,
    })
  end,
})

---@param name string One of `summary.mappings`.
---@return string? key
local function key_for(name)
  local keys = config.summary.mappings[name]
  return type(keys) == "table" and keys[1] or type(keys) == "string" and keys or nil
end

---@param current? neotest.Progress
---@param width integer
---@return string
local function winbar(current, width)
  local groups, chunks = highlights(), {}
  local round, failed_rounds = progress.round()
  if current and round then
    chunks[1] = { "Round " .. round, groups.running }
    chunks[2] = failed_rounds > 0 and { ("%d failed"):format(failed_rounds), groups.failed } or nil
    chunks[#chunks + 1] = { ("%d/%d tests"):format(current.done, current.total) }
  elseif current then
    chunks[1] = { ("Running %d/%d"):format(current.done, current.total), groups.running }
    chunks[2] = current.failed > 0 and { ("%d failed"):format(current.failed), groups.failed } or nil
    local seconds = math.floor(current.elapsed_ms / 1000)
    chunks[#chunks + 1] = { seconds < 60 and seconds .. "s" or look.duration(seconds * 1000) }
  elseif host.is_running() and not startup.is_discovered then
    chunks[1] = { "Finding tests…" }
  else
    chunks[1] = { progress.outcome() or "Tests" }
  end
  local profile, plain = require("neotest.config.profiles").chosen, #chunks
  chunks[#chunks + 1] = profile and { "profile: " .. profile, groups.marked } or nil
  chunks[#chunks + 1] = model.filter and { "filter: " .. model.filter:describe(), groups.marked } or nil
  chunks[#chunks + 1] = model.by_duration and { "slowest first", groups.marked } or nil
  chunks[#chunks + 1] = model.by_cause and { "by cause", groups.marked } or nil
  local is_plain = #chunks == plain
  -- What the user has set matters more than how the last run ended.
  if not current and #chunks > 1 and fit.width(look.for_statusline(chunks, " · ", false)) > width then
    table.remove(chunks, 1)
  end
  local help = is_plain and key_for("help") and { { " " .. key_for("help") .. " help ", groups.detail } }
    or {}
  return look.for_statusline(chunks, " · ", true) .. "%<%=" .. look.for_statusline(help, "", true)
end

---@return neotest.Line[]
local function why_empty()
  local texts =
    { "No adapter found a test file in", look.path(vim.fn.getcwd()), "", "Open one and use :Neotest why." }
  if not host.is_running() then
    texts = {
      "The host is not running.",
      "",
      ":Neotest restart starts it, and",
      ":checkhealth neotest finds faults.",
    }
  elseif not startup.is_discovered then
    texts = {}
  elseif not config.discovery.enabled then
    texts = { "discovery.enabled is off, so only", "open test files are shown." }
  end
  return vim.tbl_map(function(text)
    return Canvas.line({ { text, highlights().detail } })
  end, texts)
end

---The row of a position, else that of the nearest one above it that is shown.
---@param lines neotest.summary.Row[]
---@param adapter_id string
---@param node neotest.Tree It may be from before the file was last parsed.
---@return integer?
local function row_of(lines, adapter_id, node)
  local distances, count = { [node:data().id] = 0 }, 0
  for parent in node:iter_parents() do
    count = count + 1
    distances[parent:data().id] = count
  end
  local best, best_distance = nil, math.huge
  for index, line in ipairs(lines) do
    local distance = line.depth and line.suite.id == adapter_id and distances[line.node:data().id]
    if distance and distance <= best_distance then
      best, best_distance = index, distance
    end
  end
  return best
end

---@param windows integer[]
---@return fun(row: integer): string?
local function animation(windows)
  local frames = config.summary.animated and config.icons.running_animated or {}
  local frame = frames[math.floor(pace.now() / FRAME_MS) % math.max(1, #frames) + 1]
  local win = M.panel:window() or windows[1]
  local top = vim.fn.line("w0", win)
  local bottom = top + vim.api.nvim_win_get_height(win)
  return function(row)
    return row >= top and row <= bottom and frame or nil
  end
end

---Where the next drawing is to put the cursor.
---@type { adapter_id: string, node: neotest.Tree, even_if_current?: boolean }?
local pointer

local attempts = 0
local carry_on = pace.throttle(2, function()
  M.redraw()
end)

---@param lines neotest.summary.Row[]
local function point(lines)
  local wanted = pointer
  pointer = nil
  local row = wanted and row_of(lines, wanted.adapter_id, wanted.node)
  for _, win in ipairs(row and M.panel:windows() or {}) do
    if wanted and (wanted.even_if_current or win ~= vim.api.nvim_get_current_win()) then
      vim.api.nvim_win_set_cursor(win, { row, 0 })
    end
  end
end

function M.redraw()
  local windows = M.panel:windows()
  if #windows == 0 then
    return
  end
  attempts = attempts + 1
  local info = vim.fn.getwininfo(M.panel:window() or windows[1])[1]
  local lines = rows.build(animation(windows), attempts, info.width - info.textoff)
  if not lines then
    return carry_on()
  end
  attempts = 0
  local canvas, views = M.panel:canvas(), {}
  for _, win in ipairs(windows) do
    local view = vim.api.nvim_win_call(win, vim.fn.winsaveview)
    views[win] = { view = view, row = canvas.lines[view.lnum] }
  end
  local current = progress.current()
  canvas:update(#lines > 0 and lines or why_empty())
  local bar = winbar(current, info.width)
  for win, before in pairs(views) do
    local row, view = before.row, before.view
    local now = lines[view.lnum]
    local has_stayed = not row or not row.depth or (now and now.node == row.node and now.depth == row.depth)
    local lnum = not has_stayed and row_of(lines, row.suite.id, row.node) or view.lnum
    view.topline, view.lnum = view.topline > 1 and math.max(1, view.topline + lnum - view.lnum) or 1, lnum
    vim.api.nvim_win_call(win, function()
      vim.fn.winrestview(view)
    end)
    if vim.wo[win].winbar ~= bar and vim.api.nvim_win_get_height(win) > 1 then
      vim.api.nvim_set_option_value("winbar", bar, { win = win, scope = "local" })
    end
  end
  point(lines)
  if current then
    M.redraw_soon()
  end
end

M.redraw_soon = pace.throttle(INTERVAL_MS, M.redraw)

---Puts the cursor on a position, in the summary's windows that the user is not in.
---@param adapter_id string
---@param node neotest.Tree
---@param even_if_current? boolean
function M.point_at(adapter_id, node, even_if_current)
  pointer = { adapter_id = adapter_id, node = node, even_if_current = even_if_current }
  M.redraw()
end

return M
