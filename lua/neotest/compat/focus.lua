-- Some adapters read the current buffer or cursor in `build_spec`. The host's answer takes a moment,
-- in which a mapping may have opened another window.
local task = require("neotest.task")

local M = {}

---@alias neotest.Focus { win: integer, buf: integer }

---@class neotest.Run
---@field focus? neotest.Focus Where the user was when they asked for it.

---@return neotest.Focus?
local function current()
  if not vim.in_fast_event() then
    return { win = vim.api.nvim_get_current_win(), buf = vim.api.nvim_get_current_buf() }
  end
end

---Notes the current window and buffer, unless this task has done so already.
function M.remember()
  local locals = task.locals()
  locals.focus = locals.focus or current()
end

---Returns and clears the focus that this task noted. Without one, returns the current focus.
---@return neotest.Focus?
function M.take()
  local locals = task.locals()
  local focus = locals.focus
  locals.focus = nil
  return focus or current()
end

---Calls `fn` with that window, or else that buffer, as the current one.
---@param focus? neotest.Focus
---@param fn fun()
function M.as_at(focus, fn)
  local api = vim.api
  if not focus or not api.nvim_buf_is_loaded(focus.buf) then
    fn()
  elseif not api.nvim_win_is_valid(focus.win) or api.nvim_win_get_buf(focus.win) ~= focus.buf then
    api.nvim_buf_call(focus.buf, fn)
  elseif focus.win ~= api.nvim_get_current_win() then
    api.nvim_win_call(focus.win, fn)
  else
    fn()
  end
end

return M
