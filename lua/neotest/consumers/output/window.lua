local config = require("neotest.config")
local float = require("neotest.ui.float")

---Opens the window for an output: the caller's own, or a float that fits it.
---@param canvas neotest.Canvas
---@param opts neotest.consumers.output.OpenArgs
---@param is_live boolean More is to come, so the window takes all the room that it may.
---@param hints string[] The keys to name on a float's border.
---@return integer window
return function(canvas, opts, is_live, hints)
  local width, height = canvas:size()
  -- The border has to hold the hints, and the number of lines below.
  width = math.max(width, #hints > 0 and #table.concat(hints, " · ") + 14 or 0)
  local size = { width = is_live and math.max(width, config.strategies.integrated.width) or width }
  size.height = is_live and math.max(height, vim.o.lines) or height
  local before = vim.api.nvim_get_current_win()
  local win
  if opts.open_win then
    win = opts.open_win(size) or vim.api.nvim_get_current_win()
    vim.api.nvim_win_set_buf(win, canvas.buf)
  else
    local settings =
      { width = size.width, height = size.height, buffer = canvas.buf, auto_close = opts.auto_close }
    local opened = float.open(settings)
    opened:show_footer(hints)
    win = opened.win_id
  end
  float.map_close(canvas.buf)
  vim.api.nvim_win_set_cursor(win, { is_live and #canvas.lines or 1, 0 })
  vim.api.nvim_win_call(win, function()
    vim.bo[canvas.buf].filetype = "neotest-output"
  end)
  vim.api.nvim_set_current_win(opts.enter and win or before)
  return win
end
