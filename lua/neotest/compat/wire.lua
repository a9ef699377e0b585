-- Converts adapters' values for JSON, which can hold neither invalid UTF-8 nor infinities.
local M = {}

local SEQUENCES = {
  "^[\194-\223][\128-\191]",
  "^[\225-\236\238\239][\128-\191][\128-\191]",
  "^\224[\160-\191][\128-\191]",
  "^\237[\128-\159][\128-\191]",
  "^[\241-\243][\128-\191][\128-\191][\128-\191]",
  "^\240[\144-\191][\128-\191][\128-\191]",
  "^\244[\128-\143][\128-\191][\128-\191]",
}

---@param bytes string None is ASCII.
---@return string
local function fix(bytes)
  local pieces, at = {}, 1
  while at <= #bytes do
    local valid
    for _, sequence in ipairs(SEQUENCES) do
      valid = valid or bytes:match(sequence, at)
    end
    local byte = bytes:byte(at)
    pieces[#pieces + 1] = valid or string.char(0xC0 + math.floor(byte / 64), 0x80 + byte % 64)
    at = at + (valid and #valid or 1)
  end
  return table.concat(pieces)
end

---A string or number as UTF-8 text; other bytes are read as Latin-1. Nothing for any other value.
---@param value any
---@param limit? integer Longer text loses its middle.
---@return string?
function M.text(value, limit)
  if type(value) ~= "string" then
    return type(value) == "number" and tostring(value) or nil
  end
  if limit and #value > limit then
    value = value:sub(1, limit / 2) .. "\n…\n" .. value:sub(-limit / 2)
  end
  return (value:gsub("[\128-\255]+", fix))
end

---@param value any
---@return number?
function M.number(value)
  local number = tonumber(value)
  return number and math.abs(number) < 2 ^ 31 and number or nil
end

---@param range any
---@return integer[]?
function M.range(range)
  local row = type(range) == "table" and M.number(range[1])
  if not row then
    return nil
  end
  return vim.tbl_map(function(value)
    return math.max(0, math.floor(value))
  end, { row, M.number(range[2]) or 0, M.number(range[3]) or row, M.number(range[4]) or 0 })
end

return M
