-- The open buffers that hold test files, for the views that draw in them.
local events = require("neotest.events")
local line_map = require("neotest.ui.line_map")
local mirror = require("neotest.mirror")
local pace = require("neotest.pace")
local paths = require("neotest.paths")

local M = {}

---By buffer. `range` tells when the positions that `rows` was made for have been replaced.
---@type table<integer, { name: string, path?: string, range?: integer[], rows?: fun(): neotest.LineMap }>
local known = {}

---@param buf integer
---@return string? path With links resolved.
function M.path(buf)
  local name = vim.api.nvim_buf_get_name(buf)
  if not known[buf] or known[buf].name ~= name then
    known[buf] = { name = name, path = paths.of_buffer(buf) }
  end
  return known[buf].path
end

---@param buf integer
---@return neotest.Tree? file, neotest.Suite? suite
function M.file(buf)
  local file, adapter_id = mirror.find(M.path(buf) or "")
  if file and file:data().type == "file" then
    return file, mirror.suites[adapter_id]
  end
end

---Maps the rows of the file's positions onto the buffer.
---@param buf integer
---@return neotest.LineMap
function M.rows(buf)
  local file = M.file(buf)
  local entry, range = known[buf], file and file:data().range
  -- Each parse gives the file a new range. Until then the positions are those of the text before a save.
  if not entry.rows or not range or entry.range ~= range then
    entry.range, entry.rows = range, line_map.tracker(buf, line_map.disk_text(buf))
  end
  return entry.rows()
end

---@param map neotest.LineMap
---@param node neotest.Tree
---@return integer? row, integer column Where a position starts, or the one above it if it has no range.
function M.start_of(map, node)
  local range = node:closest_value_for("range") or { 0, 0 }
  return map(range[1]), range[2]
end

---Calls `draw` soon after a loaded buffer's text, positions or results change, and once at the start.
---@param name string The consumer's.
---@param interval integer The least time between two calls, in ms.
---@param draw fun(buf: integer, state: table): boolean? True if there is more to draw. `state` lasts while the buffer is loaded.
---@param also? fun(path: string?): boolean Whether to draw in a file that holds no tests.
function M.follow(name, interval, draw, also)
  local dirty, states, flush = {}, {}, nil
  flush = pace.throttle(interval, function()
    local began = pace.now()
    for buf in pairs(dirty) do
      local is_file = vim.api.nvim_buf_is_loaded(buf)
        and (states[buf] or M.file(buf) or (also and also(M.path(buf))))
      states[buf] = is_file and (states[buf] or {}) or nil
      dirty[buf] = nil
      dirty[buf] = is_file and draw(buf, states[buf]) or nil
      if pace.now() - began > 8 then
        break
      end
    end
    return next(dirty) and flush()
  end)
  ---@param delta? neotest.Delta
  local function touch(delta)
    for _, buf in ipairs(vim.api.nvim_list_bufs()) do
      local path = vim.api.nvim_buf_is_loaded(buf) and M.path(buf)
      if
        path and (not delta or delta.paths[path] or (delta.reshaped and states[buf] and not M.file(buf)))
      then
        dirty[buf] = true
        flush()
      end
    end
  end
  events.on("changed", name, function(_, delta)
    touch(delta)
  end)
  events.on("buffer_changed", name, function(buf, unloaded)
    states[buf], dirty[buf] = not unloaded and states[buf] or nil, true
    flush()
  end)
  touch()
end

vim.api.nvim_create_autocmd({ "BufReadPost", "BufFilePost", "BufUnload", "TextChanged", "InsertLeave" }, {
  group = vim.api.nvim_create_augroup("neotest.Buffers", { clear = true }),
  callback = function(event)
    if event.event == "BufUnload" then
      known[event.buf] = nil
      line_map.forget(event.buf)
    end
    if vim.bo[event.buf].buftype == "" then
      events.signal("buffer_changed", event.buf, event.event == "BufUnload")
    end
  end,
})

return M
