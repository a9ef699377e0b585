local M = {}

M.float = require("neotest.ui.float")

---`nvim_open_term`, with lines as wide as the editor even if no window shows the buffer yet.
---@param buf integer
---@param opts? table
---@return integer channel
function M.open_term(buf, opts)
  require("neotest.task").leave_fast_event()
  local whole = { relative = "editor", row = 0, col = 0, width = vim.o.columns, height = vim.o.lines }
  -- No window may open while the command-line window is in use.
  local opened, win =
    pcall(vim.api.nvim_open_win, buf, false, vim.tbl_extend("error", whole, { noautocmd = true }))
  local hidden = vim.bo[buf].bufhidden
  local channel = vim.api.nvim_open_term(buf, opts or {})
  if opened then
    vim.bo[buf].bufhidden = "hide"
    vim.api.nvim_win_close(win, true)
    vim.bo[buf].bufhidden = hidden
  end
  return channel
end

---Shows a file's buffer in a window that already has it, or else in a window that the user picks.
---@param buf integer
---@param row? integer Zero-based.
---@param column? integer
function M.open_buf(buf, row, column)
  local path = require("neotest.paths").real(vim.api.nvim_buf_get_name(buf))
  require("neotest.ui.navigate").go({ path = path, row = row, column = column }, { ask = true })
end

return M
