-- A canvas that is shown in a window of its own, which an option opens.
local Canvas = require("neotest.ui.canvas")

local WINDOW_OPTIONS = {
  number = false,
  relativenumber = false,
  signcolumn = "no",
  foldcolumn = "0",
  foldenable = false,
  statuscolumn = "",
  colorcolumn = "",
  list = false,
  spell = false,
  wrap = false,
  winfixwidth = true,
  winfixheight = true,
}

---@class neotest.Panel
---@field name string
---@field filetype string
---@field option "summary"|"output_panel" The group of options that holds its `open`.
---@field prepare fun(canvas: neotest.Canvas) Called for each new buffer.
---@field current? neotest.Canvas The latest, which may have been deleted.
local Panel = {}
Panel.__index = Panel

---@param fields { name: string, filetype: string, option: string, prepare: fun(canvas: neotest.Canvas) }
---@return neotest.Panel
function Panel.new(fields)
  return setmetatable(fields, Panel) --[[@as neotest.Panel]]
end

---@return neotest.Canvas
function Panel:canvas()
  if not (self.current and self.current:is_alive()) then
    self.current = Canvas.new(self.name)
    self.prepare(self.current)
  end
  return self.current
end

---@return integer[] windows In every tab page.
function Panel:windows()
  return self.current and self.current:is_alive() and vim.fn.win_findbuf(self.current.buf) or {}
end

---@return integer? window In this tab page.
function Panel:window()
  return vim.iter(self:windows()):find(function(win)
    return vim.api.nvim_win_get_tabpage(win) == vim.api.nvim_get_current_tabpage()
  end)
end

---@param opts? { enter?: boolean }
---@return boolean opened False if it was open already.
function Panel:open(opts)
  local before, win = vim.api.nvim_get_current_win(), self:window()
  local is_new = not win
  if not win then
    local buf, open = self:canvas().buf, require("neotest.config")[self.option].open
    if type(open) == "string" then
      vim.cmd(open)
    else
      win = open()
    end
    win = type(win) == "number" and win or vim.api.nvim_get_current_win()
    vim.api.nvim_win_set_buf(win, buf)
    for name, value in pairs(WINDOW_OPTIONS) do
      vim.api.nvim_set_option_value(name, value, { win = win, scope = "local" })
    end
    local fill = vim.go.fillchars .. (vim.go.fillchars == "" and "" or ",") .. "eob: "
    vim.api.nvim_set_option_value("fillchars", fill, { win = win, scope = "local" })
    -- The filetype is set last and inside the window, so that the user's FileType settings win.
    vim.api.nvim_win_call(win, function()
      vim.bo[buf].filetype = self.filetype
    end)
  end
  local wanted = opts and opts.enter and win or before
  if vim.api.nvim_win_is_valid(wanted) then
    vim.api.nvim_set_current_win(wanted)
  end
  return is_new
end

function Panel:close()
  local win = self:window()
  -- The last window cannot close, so it gets an empty buffer.
  if win and not pcall(vim.api.nvim_win_close, win, true) then
    vim.api.nvim_win_call(win, vim.cmd.enew)
  end
end

return Panel
