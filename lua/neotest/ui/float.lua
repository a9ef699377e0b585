-- Floating windows beside the cursor.
local config = require("neotest.config")

local M = {}

-- Runners lay out their output for this many columns, so a float in a narrow editor is widened to it.
local READABLE_WIDTH = 80

---@class neotest.FloatSettings
---@field width integer Of the content.
---@field height integer
---@field buffer? integer
---@field position? { line: integer, col: integer } A screen cell, from 1. The cursor's if absent.
---@field enter? boolean
---@field auto_close? boolean Close when the cursor moves in another window. On unless false.
---@field title? string

---@class neotest.Float
---@field win_id integer
---@field position { line: integer, col: integer }
---@field private listeners { close: fun(event: { buffer: integer })[] }
local Float = {}
Float.__index = Float

---@param limit number
---@param whole integer
---@param least integer
---@return integer
local function most(limit, whole, least)
  local cells = limit > 1 and limit or limit > 0 and math.max(least, whole * limit) or whole
  return math.max(1, math.floor(math.min(cells, whole - 2)))
end

---@return integer cells
function M.max_width()
  return most(config.floating.max_width, vim.o.columns, READABLE_WIDTH)
end

---Below the position if it fits, else on the side with more room, so that the line stays in sight.
---@param width integer
---@param height integer
---@param position { line: integer, col: integer }
---@return table
local function layout(width, height, position)
  -- One row is left for the statusline.
  local lines, columns = vim.o.lines - vim.o.cmdheight - 1, vim.o.columns
  width = math.max(1, math.min(width, M.max_width()))
  height = math.max(1, math.min(height, most(config.floating.max_height, vim.o.lines, 0)))
  local below, above = lines - position.line - 2, position.line - 3
  height = math.max(1, math.min(height, math.max(below, above)))
  return {
    relative = "editor",
    row = math.max(0, height <= below and position.line or position.line - height - 3),
    col = math.max(0, math.min(position.col - 1, columns - width - 2)),
    width = width,
    height = height,
  }
end

---@return string|table
local function border()
  local general = vim.fn.exists("+winborder") == 1 and vim.o.winborder or ""
  return config.floating.border or (general == "" and "rounded" or nil)
end

---@param event "close"
---@param callback fun(event: { buffer: integer })
function Float:listen(event, callback)
  table.insert(self.listeners[event], callback)
end

---@return boolean
function Float:is_floating()
  return vim.api.nvim_win_is_valid(self.win_id) and vim.api.nvim_win_get_config(self.win_id).relative ~= ""
end

---@param width integer
---@param height integer
function Float:resize(width, height)
  if self:is_floating() then
    vim.api.nvim_win_set_config(self.win_id, layout(width, height, self.position))
  end
end

---Keeps the bottom border saying how many lines are out of sight below.
---@param hints string[] Shown before that.
function Float:show_footer(hints)
  local win, shown = self.win_id, nil
  local function update()
    if not self:is_floating() or type(vim.api.nvim_win_get_config(win).border) ~= "table" then
      return
    end
    local below = vim.api.nvim_buf_line_count(self:get_buf()) - vim.fn.line("w$", win)
    local parts =
      vim.list_extend(vim.list_slice(hints), { below > 0 and ("↓ %d more"):format(below) or nil })
    local footer = parts[1] and (" %s "):format(table.concat(parts, " · ")) or ""
    if footer ~= shown then
      shown = footer
      vim.api.nvim_win_set_config(win, { footer = footer, footer_pos = "right" })
    end
  end
  update()
  -- The caller may still resize the window, for which a new window has no event.
  vim.schedule(update)
  local group = "neotest.Float" .. win
  vim.api.nvim_create_autocmd("WinScrolled", { group = group, callback = update })
  vim.api.nvim_buf_attach(self:get_buf(), false, { on_lines = require("neotest.pace").throttle(100, update) })
end

---@return integer buffer -1 once it has closed.
function Float:get_buf()
  return vim.api.nvim_win_is_valid(self.win_id) and vim.api.nvim_win_get_buf(self.win_id) or -1
end

function Float:jump_to()
  vim.api.nvim_set_current_win(self.win_id)
end

---@param force? boolean Close it even if the cursor is in it.
---@return boolean closed
function Float:close(force)
  if not force and vim.api.nvim_get_current_win() == self.win_id then
    return false
  end
  pcall(vim.api.nvim_win_close, self.win_id, true)
  return true
end

---@param float neotest.Float
---@param auto_close boolean
local function follow(float, auto_close)
  local group = vim.api.nvim_create_augroup("neotest.Float" .. float.win_id, { clear = true })
  vim.api.nvim_create_autocmd("WinClosed", {
    group = group,
    pattern = tostring(float.win_id),
    callback = function()
      vim.api.nvim_del_augroup_by_id(group)
      for _, listener in ipairs(float.listeners.close) do
        listener({ buffer = float:get_buf() })
      end
    end,
  })
  if not auto_close then
    return
  end
  local function whereabouts()
    return { vim.api.nvim_get_current_win(), vim.api.nvim_get_current_buf(), vim.api.nvim_win_get_cursor(0) }
  end
  local opened_at = whereabouts()
  vim.api.nvim_create_autocmd({ "WinEnter", "BufEnter", "CursorMoved", "InsertEnter" }, {
    group = group,
    -- Later, since windows may not close during some of these events, and a move may predate the float.
    callback = vim.schedule_wrap(function(event)
      local moved = event.event == "InsertEnter" or not vim.deep_equal(opened_at, whereabouts())
      if moved and float:is_floating() and not float:close() then
        opened_at = nil
      end
    end),
  })
end

---@param settings neotest.FloatSettings
---@return neotest.Float
function M.open(settings)
  local cursor = vim.fn.win_screenpos(0)
  local position = settings.position
    or {
      line = cursor[1] + vim.fn.winline() - (vim.wo.winbar == "" and 1 or 0),
      col = cursor[2] + vim.fn.wincol() - 1,
    }
  local options = layout(settings.width, settings.height, position)
  options.style, options.border = "minimal", border()
  local buffer = settings.buffer or vim.api.nvim_create_buf(false, true)
  local win = vim.api.nvim_open_win(buffer, false, options)
  if settings.title and type(vim.api.nvim_win_get_config(win).border) == "table" then
    local title =
      require("neotest.fit").shorten(settings.title:gsub("%c", " "), math.max(2, M.max_width() - 2))
    vim.api.nvim_win_set_config(win, { title = (" %s "):format(title) })
  end
  local local_options =
    { wrap = false, winhighlight = "FloatBorder:" .. require("neotest.ui.highlights")().border }
  for name, value in pairs(vim.tbl_extend("force", local_options, config.floating.options)) do
    vim.api.nvim_set_option_value(name, value, { win = win, scope = "local" })
  end
  local float = setmetatable({ win_id = win, position = position, listeners = { close = {} } }, Float)
  if settings.enter then
    float:jump_to()
  end
  follow(float, settings.auto_close ~= false)
  return float
end

---Maps `q` and `<Esc>` in a buffer to close the window that they are pressed in.
---@param buf integer
function M.map_close(buf)
  for _, key in ipairs({ "q", "<Esc>" }) do
    require("neotest.ui.keys")(buf, key, "Close", function()
      pcall(vim.api.nvim_win_close, 0, true)
    end)
  end
end

---Shows lines to read, with the cursor in them.
---@param title string
---@param filetype string
---@param lines neotest.Line[]
---@return neotest.Float|{ append: fun(self: neotest.Float, lines: neotest.Line[], at_top?: boolean) }
function M.page(title, filetype, lines)
  local canvas = require("neotest.ui.canvas").new()
  canvas:update(lines)
  M.map_close(canvas.buf)
  local function size()
    local width, height = canvas:size()
    return math.max(width, vim.fn.strdisplaywidth(title) + 2), height
  end
  local width, height = size()
  local float = M.open({ width = width, height = height, buffer = canvas.buf, enter = true, title = title })
  for _, name in ipairs({ "wrap", "linebreak", "breakindent" }) do
    vim.api.nvim_set_option_value(name, true, { win = float.win_id, scope = "local" })
  end
  function float:append(more, at_top)
    if canvas:is_alive() and self:is_floating() then
      local after = at_top and 0 or #canvas.lines
      canvas:replace(after + 1, after, more)
      if at_top and more[1] then
        vim.api.nvim_win_set_cursor(self.win_id, { 1, 0 })
      end
      self:resize(size())
      local shown = { end_row = math.min(#canvas.lines, vim.o.lines) - 1 }
      self:resize(size(), vim.api.nvim_win_text_height(self.win_id, #canvas.lines > 0 and shown or {}).all)
    end
  end
  float:append({})
  float:show_footer({})
  vim.bo[canvas.buf].filetype = filetype
  return float
end

return M
