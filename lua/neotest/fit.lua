-- Makes text fit a number of screen cells.
local M = {}

---@param text string
---@return integer cells
function M.width(text)
  return text:find("[^ -~]") and vim.fn.strdisplaywidth((text:gsub("%z", "^@"))) or #text
end

---@param text string
---@param cells integer
---@param from_end boolean
---@return string
local function part(text, cells, from_end)
  local length = vim.fn.strchars(text, true)
  for count = math.min(cells, length), 1, -1 do
    local piece = vim.fn.strcharpart(text, from_end and length - count or 0, count, true)
    if M.width(piece) <= cells then
      return piece
    end
  end
  return ""
end

---Leaves out the middle, since names that start alike often differ at their end.
---@param text string
---@param cells integer
---@return string
function M.shorten(text, cells)
  if M.width(text) <= cells then
    return text
  end
  text = text:gsub("%c", " ")
  local room = cells - M.width("…")
  local head = part(text, math.ceil(room / 2), false)
  return head .. "…" .. part(text, room - M.width(head), true)
end

---Breaks a line at spaces where it can. The last of `max_rows` rows gets all that is left.
---@param text string
---@param cells integer
---@param max_rows integer
---@return string[]
function M.wrap(text, cells, max_rows)
  local rows = {}
  text = text:gsub("%z", "^@")
  while #rows < max_rows - 1 and M.width(text) > cells do
    local row = part(text, math.max(2, cells), false)
    local words = row:match("^(.*%S) ")
    row = words and #words > #row / 2 and words or row
    rows[#rows + 1], text = row, text:sub(#row + 1):gsub("^ ", "")
  end
  rows[#rows + 1] = text
  return rows
end

return M
