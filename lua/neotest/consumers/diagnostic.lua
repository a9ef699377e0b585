-- Shows each error on its line in the test, and at its cause.
local buffers = require("neotest.ui.buffers")
local causes = require("neotest.ui.causes")
local config = require("neotest.config")
local line_map = require("neotest.ui.line_map")

local INTERVAL_MS = 100
-- vim.diagnostic redraws all of a buffer's diagnostics at once, and more than this many would stall the editor.
local MAX_DIAGNOSTICS = 100

local namespace = vim.api.nvim_create_namespace("neotest")

---An error's line refers to the text that was run, which may since have been edited and saved.
---@alias neotest.Baseline { result: neotest.Result, rows: fun(): neotest.LineMap, is_exact: boolean }

---A run over a modified buffer gives a stale result, although its lines are those of the file on disk.
---@param buf integer
---@param id string
---@return boolean
local function ran_from_disk(buf, id)
  local run = vim.bo[buf].modified
    and vim.iter(require("neotest.mirror.runs").latest):find(function(latest)
      return latest.results[id] ~= nil and not latest.args.unsaved
    end)
  local stat = run and vim.uv.fs_stat(vim.api.nvim_buf_get_name(buf))
  if not run or not stat then
    return false
  end
  local seconds, microseconds = vim.uv.gettimeofday()
  local age_ms = (seconds - stat.mtime.sec) * 1000 + microseconds / 1e3 - stat.mtime.nsec / 1e6
  return age_ms > require("neotest.pace").now() - run.began
end

---@param node neotest.Tree
---@param err neotest.Error
---@param baseline neotest.Baseline
---@param positions neotest.LineMap
---@return integer? row Nothing once the line has been rewritten or deleted.
local function row_of(node, err, baseline, positions)
  local range = node:closest_value_for("range") or { 0, 0, 0, 0 }
  -- If the text that was run is not known, a line outside the test has probably moved.
  if not err.line or (not baseline.is_exact and (err.line < range[1] or err.line > range[3])) then
    return (positions(range[1]))
  end
  local row, rewritten = baseline.rows()(err.line)
  return not rewritten and row or nil
end

---@param buf integer
---@param row integer
---@param message string
---@param severity? integer
---@return table
local function diagnostic_at(buf, row, message, severity)
  local text = vim.api.nvim_buf_get_lines(buf, row, row + 1, false)[1]
  return {
    lnum = row,
    col = (text:find("%S") or 1) - 1,
    end_col = #text,
    message = message:gsub("%z", "^@"),
    source = "neotest",
    severity = severity or config.diagnostic.severity,
  }
end

---@param buf integer
---@return table[] diagnostics One for each line on which failures arose.
---@return integer left_out
local function collect_causes(buf)
  local diagnostics, left_out = {}, 0
  local by_row = causes.by_row(buf)
  local rows = vim.tbl_keys(by_row)
  table.sort(rows)
  for _, row in ipairs(rows) do
    if #diagnostics < MAX_DIAGNOSTICS then
      diagnostics[#diagnostics + 1] = diagnostic_at(buf, row, causes.describe(causes.tally_of(by_row[row])))
    else
      left_out = left_out + 1
    end
  end
  return diagnostics, left_out
end

---@param buf integer
---@param state { baselines?: table<string, neotest.Baseline> }
---@return table[] diagnostics, integer left_out
local function collect(buf, state)
  local file, suite = buffers.file(buf)
  local diagnostics, left_out = collect_causes(buf)
  local seen, before, on_disk = {}, state.baselines or {}, nil
  state.baselines = {}
  if not file or not suite then
    return diagnostics, left_out
  end
  local line_count = vim.api.nvim_buf_line_count(buf)
  for _, node in file:iter_nodes() do
    local id = node:data().id
    local result = not suite.running[id] and suite.results[id]
    if result and result.errors and #diagnostics >= MAX_DIAGNOSTICS then
      left_out = left_out + #result.errors
    elseif result and result.errors then
      local baseline = before[id]
      local is_exact = not result.stale or ran_from_disk(buf, id)
      if not baseline or (baseline.result ~= result and is_exact) then
        on_disk = on_disk or line_map.tracker(buf, line_map.disk_text(buf))
        baseline = { result = result, rows = on_disk, is_exact = is_exact }
      end
      state.baselines[id] = baseline
      for _, err in ipairs(result.errors) do
        local row = row_of(node, err, baseline, buffers.rows(buf))
        local key = row and row < line_count and row .. ":" .. err.message
        if key and not seen[key] then
          seen[key] = true
          -- An error with no line of its own here says where it arose.
          local place = err.cause and not err.line and causes.place(err.cause) .. ": " or ""
          diagnostics[#diagnostics + 1] = diagnostic_at(buf, row, place .. err.message, err.severity)
        end
      end
    end
  end
  return diagnostics, left_out
end

---@param buf integer
---@param state { baselines?: table<string, neotest.Baseline>, shown?: table[], tick?: integer }
local function draw(buf, state)
  local diagnostics, left_out = collect(buf, state)
  if left_out > 0 then
    local message = ("%d more errors in this file are in the quickfix list and the summary."):format(left_out)
    local last = diagnostics[#diagnostics]
    diagnostics[#diagnostics + 1] = vim.tbl_extend("force", last, { message = message, severity = 3 })
  end
  local tick = #diagnostics > 0 and vim.b[buf].changedtick or nil
  if tick ~= state.tick or not vim.deep_equal(diagnostics, state.shown or {}) then
    state.shown, state.tick = vim.deepcopy(diagnostics), tick
    vim.diagnostic.set(namespace, buf, diagnostics)
  end
end

return setmetatable({}, {
  __call = function(diagnostic)
    buffers.follow("diagnostic", INTERVAL_MS, draw, causes.any_in)
    -- Our record of a buffer's diagnostics is dropped when it unloads, so the diagnostics must be cleared too.
    vim.api.nvim_create_autocmd("BufUnload", {
      group = vim.api.nvim_create_augroup("neotest.Diagnostic", { clear = true }),
      callback = function(event)
        return package.loaded["vim.diagnostic"] and vim.diagnostic.reset(namespace, event.buf) or nil
      end,
    })
    return diagnostic
  end,
})
