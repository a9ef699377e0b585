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

return M
