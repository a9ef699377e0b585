-- Tells the host the text of modified buffers, and saves them before a run where 'autowrite' asks for that.
local host = require("neotest.host")
local line_map = require("neotest.ui.line_map")
local paths = require("neotest.paths")

local M = {}

-- A pause in typing this long starts a watch of unsaved text.
local PAUSE_MS = 300
-- Sending a larger buffer would stall the editor. A run is worth a longer wait.
local MAX_BYTES = { pause = 2 ^ 20, run = 2 ^ 24 }

---What the host has, by buffer.
---@type table<integer, { path: string, tick: integer, text: string }>
local sent = {}
local is_listed_from_buffers = false
local timer = assert(vim.uv.new_timer())

---@param buf integer
---@return string? path Nothing unless the buffer holds unsaved changes to a file.
local function modified_path(buf)
  return vim.api.nvim_buf_is_loaded(buf) and vim.bo[buf].modified and paths.of_buffer(buf) or nil
end

---Brings the host up to date.
---@param listed? "buffers"|"disk" Given before a run: the text that it is to use.
---@param as_paused? boolean Leave out what has been typed since the last pause, which may not parse.
function M.send(listed, as_paused)
  local changed = {}
  for buf, known in pairs(sent) do
    if modified_path(buf) ~= known.path then
      changed[#changed + 1], sent[buf] = { path = known.path }, nil
      line_map.pin(buf, nil)
    end
  end
  for _, buf in ipairs(as_paused and {} or vim.api.nvim_list_bufs()) do
    local path = modified_path(buf)
    local tick = path and vim.api.nvim_buf_get_changedtick(buf)
    local is_due = path
      and vim.api.nvim_buf_get_offset(buf, vim.api.nvim_buf_line_count(buf))
        <= MAX_BYTES[listed and "run" or "pause"]
    if is_due and tick ~= (sent[buf] or {}).tick then
      local text = table.concat(vim.api.nvim_buf_get_lines(buf, 0, -1, false), "\n") .. "\n"
      changed[#changed + 1], sent[buf] =
        { path = path, text = text }, { path = path, tick = tick, text = text }
    end
  end
  for buf, known in pairs(listed and sent or {}) do
    line_map.pin(buf, listed == "buffers" and known.text or nil)
  end
  if changed[1] or listed == "buffers" or (listed and is_listed_from_buffers) then
    is_listed_from_buffers = listed == "buffers" or (not listed and is_listed_from_buffers)
    host.notify("buffers", { changed = changed, listed = listed })
  end
end

---Writes what |:make| would. A buffer that cannot be written stays modified, and the run then says so.
local function autowrite()
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    if modified_path(buf) and not vim.bo[buf].readonly then
      vim.api.nvim_buf_call(buf, function()
        pcall(vim.cmd, "silent update")
      end)
    end
  end
end

---@param args { unsaved?: boolean, watch?: integer }
function M.prepare_run(args)
  -- A watch starts runs while the user types, which is no time to save.
  if (vim.o.autowrite or vim.o.autowriteall) and vim.o.write and not args.unsaved and not args.watch then
    autowrite()
  end
  -- Only a running host can be told. One that cannot start is left for the run to report.
  if host.is_running() or (args.unsaved and host.start()) then
    M.send(args.unsaved and "buffers" or "disk", args.unsaved and args.watch ~= nil)
  end
end

---Keeps a new host up to date from now on.
function M.follow()
  for buf in pairs(sent) do
    line_map.pin(buf, nil)
  end
  sent, is_listed_from_buffers = {}, false
  local send = vim.schedule_wrap(function()
    M.send()
  end)
  local group = vim.api.nvim_create_augroup("neotest.Unsaved", { clear = true })
  vim.api.nvim_create_autocmd({ "TextChanged", "TextChangedI", "TextChangedP", "BufModifiedSet" }, {
    group = group,
    callback = function(event)
      if vim.bo[event.buf].buftype == "" then
        timer:start(PAUSE_MS, 0, send)
      end
    end,
  })
  vim.api.nvim_create_autocmd({ "BufWritePost", "BufReadPost", "BufUnload", "BufFilePost" }, {
    group = group,
    callback = function(event)
      if sent[event.buf] then
        send()
      end
    end,
  })
  M.send()
end

return M
