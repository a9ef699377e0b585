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
---@field option "summary"|"output_panel"|"trace" The group of options that holds its `open`.
---@field prepare fun(canvas: neotest.Canvas) Called for each new buffer.
---@field current? neotest.Canvas The latest, which may have been deleted.
local Panel = {}
Panel.__index = Panel

---@param fields { name: string, filetype: string, option: string, prepare: fun(canvas: neotest.Canvas) }
---@return neotest.Panel
function Panel.new(fields)
  return setmetatable(fields, Panel) --[[@as neotest.Panel]]
end

---@param win integer
---@return boolean
local function is_source_window(win)
  local is_file = vim.bo[vim.api.nvim_win_get_buf(win)].buftype == ""
  return is_file and vim.api.nvim_win_get_config(win).relative == "" and not vim.wo[win].winfixbuf
end

---@param win integer
---@param buf integer
local function show_in(win, buf)
  vim.api.nvim_win_set_buf(win, buf)
  for name, value in pairs(WINDOW_OPTIONS) do
    vim.api.nvim_set_option_value(name, value, { win = win, scope = "local" })
  end
  local fill = vim.go.fillchars .. (vim.go.fillchars == "" and "" or ",") .. "eob: "
  vim.api.nvim_set_option_value("fillchars", fill, { win = win, scope = "local" })
end

---Moves a file that was opened in the panel's window to a source window, if there is one.
---@param win integer
---@param canvas neotest.Canvas
local function take_back(win, canvas)
  local is_hidden = canvas:is_alive() and #vim.fn.win_findbuf(canvas.buf) == 0
  if win ~= vim.api.nvim_get_current_win() or not is_hidden or not is_source_window(win) then
    return
  end
  local candidates =
    vim.list_extend({ vim.fn.win_getid(vim.fn.winnr("#")) }, vim.api.nvim_tabpage_list_wins(0))
  local other = vim.iter(candidates):find(function(candidate)
    return candidate ~= 0 and candidate ~= win and is_source_window(candidate)
  end)
  local file, view = vim.api.nvim_get_current_buf(), vim.fn.winsaveview()
  if other and pcall(vim.api.nvim_win_set_buf, other, file) then
    vim.api.nvim_win_set_buf(win, canvas.buf)
    vim.api.nvim_set_current_win(other)
    vim.fn.winrestview(view)
  end
end

---Keeps other windows' content out of the panel's place.
---@param panel neotest.Panel
---@param canvas neotest.Canvas
local function guard(panel, canvas)
  local group = vim.api.nvim_create_augroup("neotest.Panel." .. panel.option, { clear = true })
  vim.api.nvim_create_autocmd("BufWinLeave", {
    group = group,
    pattern = ("<buffer=%d>"):format(canvas.buf),
    callback = function()
      local win = vim.api.nvim_get_current_win()
      if vim.api.nvim_win_get_buf(win) == canvas.buf and vim.w[win].neotest_panel then
        vim.schedule_wrap(take_back)(win, canvas)
      end
    end,
  })
  -- `:copen` splits the last window, which is often the panel's.
  vim.api.nvim_create_autocmd("BufWinEnter", {
    group = group,
    callback = function()
      local win = panel:window()
      local is_list = vim.fn.win_gettype() == "quickfix"
      if
        is_list
        and win
        and vim.fn.win_getid(vim.fn.winnr("k")) == win
        and vim.fn.winwidth(0) < vim.o.columns
      then
        local list, height = vim.api.nvim_get_current_win(), vim.fn.winheight(0)
        vim.cmd.wincmd("J")
        vim.api.nvim_win_set_height(list, height)
      end
    end,
  })
end

---@return neotest.Canvas
function Panel:canvas()
  if not (self.current and self.current:is_alive()) then
    self.current = Canvas.new(self.name)
    guard(self, self.current)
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
    local others = vim.api.nvim_list_wins()
    if type(open) == "string" then
      vim.cmd(open)
    else
      win = open()
    end
    win = type(win) == "number" and win or vim.api.nvim_get_current_win()
    show_in(win, buf)
    -- A window that the user's `open` only borrowed goes back to showing files.
    vim.w[win].neotest_panel = not vim.list_contains(others, win)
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
