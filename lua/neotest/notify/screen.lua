-- Shows notices with no "Press ENTER" prompt. One that fits goes on the command line; a longer one, or several
-- in a row, go in a window above it that closes by itself. `:Neotest messages` has them whole.
local fit = require("neotest.fit")

local GROUPS = { warn = "WarningMsg", error = "ErrorMsg" }
-- For this long a notice counts as unread, so neither another notice nor a key removes it.
local UNREAD_MS = 1500
local SHOWN_MS = 12000
local RETRY_MS = 100
local MAX_ROWS = 8

---@alias neotest.Notice { text: string, group?: string, id?: string }

local namespace = vim.api.nvim_create_namespace("neotest.notice")
local timer = assert(vim.uv.new_timer())

---@type neotest.Notice[], neotest.Notice[]
local waiting, recent = {}, {}
local shown_at = -math.huge

---@type integer?
local window

---The loop's own clock stands still while a question waits for its answer.
---@return number milliseconds
local function now()
  return vim.uv.hrtime() / 1e6
end

local function close()
  timer:stop()
  vim.on_key(nil, namespace)
  if window and vim.api.nvim_win_is_valid(window) and not pcall(vim.api.nvim_win_close, window, true) then
    timer:start(RETRY_MS, 0, vim.schedule_wrap(close))
  end
end

---@param notices neotest.Notice[]
local function open(notices)
  close()
  local buf, lines, groups = vim.api.nvim_create_buf(false, true), {}, {}
  local most = math.max(1, math.min(MAX_ROWS, vim.o.lines - 6))
  -- Each notice gets its share, so that a long one does not push out the next.
  local share = math.max(1, math.floor(most / #notices))
  for _, notice in ipairs(vim.list_slice(notices, math.max(1, #notices - most + 1))) do
    local parts, room = vim.split(notice.text, "%s*\n", { trimempty = true }), share
    for index, line in ipairs(parts) do
      line = fit.shorten(line:gsub("\t", " "), math.ceil(room * vim.o.columns * 0.9))
      room = room - math.ceil(fit.width(line) / vim.o.columns)
      groups[#lines + 1], lines[#lines + 1] =
        notice.group, line .. (room <= 0 and parts[index + 1] and " …" or "")
      if room <= 0 then
        break
      end
    end
  end
  vim.api.nvim_buf_set_lines(buf, 0, -1, false, lines)
  vim.bo[buf].bufhidden = "wipe"
  for row, group in pairs(groups) do
    vim.api.nvim_buf_set_extmark(buf, namespace, row - 1, 0, { end_col = #lines[row], hl_group = group })
  end
  window = vim.api.nvim_open_win(buf, false, {
    relative = "editor",
    anchor = "SW",
    row = vim.o.lines - vim.o.cmdheight,
    col = 0,
    width = vim.o.columns,
    height = 1,
    style = "minimal",
    border = { "", "─", "", "", "", "", "", "" },
    title = " :Neotest messages ",
    title_pos = "right",
    focusable = false,
    noautocmd = true,
    zindex = 150,
  })
  for _, name in ipairs({ "wrap", "linebreak" }) do
    vim.api.nvim_set_option_value(name, true, { win = window, scope = "local" })
  end
  vim.api.nvim_win_set_height(window, math.min(vim.api.nvim_win_text_height(window, {}).all, most + 2))
  timer:start(SHOWN_MS, 0, vim.schedule_wrap(close))
  vim.on_key(function()
    timer:start(math.max(0, math.ceil(shown_at + UNREAD_MS - now())), 0, vim.schedule_wrap(close))
  end, namespace)
end

---Puts as much as fits on the command line, and so in `:messages`.
---@param notice neotest.Notice
---@return boolean whole
local function echo(notice)
  local line = fit.shorten(notice.text:gsub("%s*%c%s*", " "), math.max(2, vim.v.echospace - 1))
  -- Without a redraw the notice would go under the previous message, and Neovim would wait for a key.
  vim.cmd.redraw()
  vim.api.nvim_echo({ { line, notice.group } }, true, {})
  return line == notice.text
end

local function show_waiting()
  -- A message would break into the line that the user is typing, or the question that they are reading.
  if vim.api.nvim_get_mode().mode:find("^[cr]") then
    return vim.defer_fn(show_waiting, RETRY_MS)
  end
  local notices = vim.list_slice(waiting, math.max(1, #waiting - MAX_ROWS + 1))
  waiting = {}
  recent = vim.list_extend(now() - shown_at < UNREAD_MS and recent or {}, notices)
  recent, shown_at = vim.list_slice(recent, math.max(1, #recent - MAX_ROWS + 1)), now()
  local is_whole = false
  -- With no command line, even one row may wait for a key.
  for _, notice in ipairs(vim.o.cmdheight > 0 and notices or {}) do
    is_whole = echo(notice)
  end
  if #recent == 1 and is_whole then
    return close()
  end
  vim.cmd.redraw()
  vim.api.nvim_echo({ { "" } }, false, {})
  -- Where no window may open, the notice is still in `:Neotest messages`.
  pcall(open, recent)
  vim.cmd.redraw()
end

---@param text string
---@param level "info"|"warn"|"error"
---@param id? string It replaces a recent notice with this id.
return function(text, level, id)
  recent = vim.tbl_filter(function(notice)
    return not id or notice.id ~= id
  end, recent)
  waiting[#waiting + 1] = { text = text, group = GROUPS[level], id = id }
  if #waiting == 1 then
    vim.schedule(show_waiting)
  end
end
