-- A read-only buffer of coloured lines. Colours are painted as lines come into view, so their cost
-- does not grow with the buffer.
local namespace = vim.api.nvim_create_namespace("neotest.canvas")

---@class neotest.Line
---@field text string
---@field chunks neotest.Chunk[]
---@field place? neotest.Place Where it leads.

---@class neotest.Canvas
---@field buf integer
---@field lines neotest.Line[]
---@field printed? integer About how many bytes of output it holds.
local Canvas = {}
Canvas.__index = Canvas

---@type table<integer, neotest.Canvas>
local canvases = {}

---@param buf integer
---@param row integer
local function paint(_, _, buf, row)
  local line, column = canvases[buf].lines[row + 1], 0
  for _, chunk in ipairs(line and line.chunks or {}) do
    local groups = type(chunk[2]) == "table" and chunk[2] or { chunk[2] }
    for index, group in ipairs(groups) do
      vim.api.nvim_buf_set_extmark(buf, namespace, row, column, {
        end_col = column + #chunk[1],
        hl_group = group,
        priority = 100 + index,
        ephemeral = true,
        strict = false,
      })
    end
    column = column + #chunk[1]
  end
end

---A range ends before `end_column`.
local function paint_range(_, _, buf, first, _, last, end_column)
  for row = first, end_column == 0 and last - 1 or last do
    paint(nil, nil, buf, row)
  end
end

local has_ranges = vim.fn.has("nvim-0.12") == 1
vim.api.nvim_set_decoration_provider(namespace, {
  on_win = function(_, _, buf)
    return canvases[buf] ~= nil
  end,
  on_range = has_ranges and paint_range or nil,
  on_line = not has_ranges and paint or nil,
})

---@param chunks neotest.Chunk[]
---@param place? neotest.Place
---@return neotest.Line
function Canvas.line(chunks, place)
  local texts = {}
  for index, chunk in ipairs(chunks) do
    texts[index] = chunk[1]
  end
  local text = table.concat(texts)
  return {
    text = text:find("\n", 1, true) and text:gsub("[\r\n]", " ") or text,
    chunks = chunks,
    place = place,
  }
end

---@param name? string A named canvas outlives its windows.
---@return neotest.Canvas
function Canvas.new(name)
  local buf = vim.api.nvim_create_buf(false, true)
  vim.bo[buf].modifiable, vim.bo[buf].undolevels = false, -1
  vim.bo[buf].bufhidden = name and "hide" or "wipe"
  if name then
    -- A restored session may have left an empty buffer with this name.
    for _, other in ipairs(vim.api.nvim_list_bufs()) do
      local is_namesake = vim.fs.basename(vim.api.nvim_buf_get_name(other)) == name
      if is_namesake and not vim.bo[other].modified then
        vim.api.nvim_buf_delete(other, { force = true })
      end
    end
    pcall(vim.api.nvim_buf_set_name, buf, name)
  end
  canvases[buf] = setmetatable({ buf = buf, lines = {} }, Canvas)
  vim.api.nvim_create_autocmd("BufUnload", {
    pattern = ("<buffer=%d>"):format(buf),
    callback = function()
      canvases[buf] = nil
    end,
  })
  return canvases[buf]
end

---@return boolean
function Canvas:is_alive()
  return canvases[self.buf] == self and vim.api.nvim_buf_is_loaded(self.buf)
end

---Puts lines in place of `first` to `last`, which count from 1 and may be an empty span.
---@param first integer
---@param last integer
---@param lines neotest.Line[]
function Canvas:replace(first, last, lines)
  local texts, count = {}, #self.lines
  local after = #lines ~= last - first + 1 and vim.list_slice(self.lines, last + 1) or nil
  for index = after and count or 0, first, -1 do
    self.lines[index] = nil
  end
  for index, line in ipairs(lines) do
    texts[index], self.lines[first + index - 1] = line.text, line
  end
  vim.list_extend(self.lines, after or {})
  vim.bo[self.buf].modifiable = true
  -- An empty buffer still has one line.
  vim.api.nvim_buf_set_lines(self.buf, first - 1, count == 0 and -1 or last, false, texts)
  vim.bo[self.buf].modifiable = false
end

---Shows these lines, and writes only those that are not the very ones shown already.
---@param lines neotest.Line[]
function Canvas:update(lines)
  local old, first, old_last, last = self.lines, 1, #self.lines, #lines
  while first <= math.min(last, old_last) and old[first] == lines[first] do
    first = first + 1
  end
  while first <= math.min(last, old_last) and old[old_last] == lines[last] do
    old_last, last = old_last - 1, last - 1
  end
  local changed = {}
  for index = first, old_last == last and last or 0 do
    changed[#changed + 1] = old[index] ~= lines[index] and index or nil
  end
  -- Past this, one large write is quicker than many small ones.
  if old_last ~= last or #changed > 100 then
    return self:replace(first, old_last, vim.list_slice(lines, first, last))
  end
  for _, index in ipairs(changed) do
    self:replace(index, index, { lines[index] })
  end
end

---@return integer width, integer height What a window needs to show the lines, judged by the first few hundred.
function Canvas:size()
  local width = 1
  for index = 1, math.min(#self.lines, 300) do
    width = math.max(width, vim.fn.strdisplaywidth((self.lines[index].text:sub(1, 1000):gsub("%z", "^@"))))
  end
  return width, math.max(1, #self.lines)
end

---@param keys string|string[]
---@param desc string
---@param action fun()
function Canvas:map(keys, desc, action)
  for _, key in ipairs(type(keys) == "table" and keys or { keys }) do
    require("neotest.ui.keys")(self.buf, key, desc, action)
  end
end

return Canvas
