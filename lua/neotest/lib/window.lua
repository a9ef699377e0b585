-- A named scratch buffer with a window that can be closed and opened again, for third-party consumers.
local M = {}

---@class neotest.PersistentWindowOpts
---@field name string
---@field open string|fun(): integer? An Ex command or a function that opens a window.
---@field bufopts? table<string, any>
---@field winopts? table<string, any>

---@class neotest.PersistentWindow
---@field name string
---@field private opts neotest.PersistentWindowOpts
---@field private buf? integer
---@field private win? integer
local Window = {}
Window.__index = Window

---@return integer
function Window:buffer()
  if not (self.buf and vim.api.nvim_buf_is_loaded(self.buf)) then
    -- A restored session or `:bdelete` may have left a buffer with the name.
    for _, buf in ipairs(vim.api.nvim_list_bufs()) do
      if vim.fn.bufname(buf) == self.name or buf == self.buf then
        vim.api.nvim_buf_delete(buf, { force = true })
      end
    end
    self.buf = vim.api.nvim_create_buf(false, true)
    vim.api.nvim_buf_set_name(self.buf, self.name)
    for option, value in pairs(self.opts.bufopts or {}) do
      vim.bo[self.buf][option] = value
    end
  end
  return self.buf
end

---@return boolean
function Window:is_open()
  return self.win ~= nil and vim.api.nvim_win_is_valid(self.win)
end

---@param opts? { enter?: boolean }
---@return integer win
function Window:open(opts)
  if not self:is_open() then
    local from, open = vim.api.nvim_get_current_win(), self.opts.open
    local opened = type(open) ~= "string" and open() or nil
    if type(open) == "string" then
      vim.cmd(open)
    end
    self.win = opened or vim.api.nvim_get_current_win()
    vim.api.nvim_win_set_buf(self.win, self:buffer())
    for option, value in pairs(self.opts.winopts or {}) do
      vim.wo[self.win][0][option] = value
    end
    vim.api.nvim_set_current_win(opts and opts.enter and self.win or from)
  end
  return self.win
end

function Window:close()
  if self:is_open() then
    vim.api.nvim_win_close(self.win, true)
  end
end

---@param opts neotest.PersistentWindowOpts
---@return neotest.PersistentWindow
function M.new(opts)
  return setmetatable({ name = opts.name, opts = opts }, Window)
end

---Opens the window with the options that suit a side panel.
---@param opts neotest.PersistentWindowOpts
---@return neotest.PersistentWindow
function M.panel(opts)
  return M.new(vim.tbl_deep_extend("force", {
    bufopts = { buftype = "nofile", modifiable = false },
    winopts = { number = false, relativenumber = false, spell = false, winfixbuf = true, winfixwidth = true },
  }, opts))
end

return M
