-- Turns a terminal's colour codes into highlight groups.
local M = {}

---@class neotest.Pen
---@field fg? integer|string One of the 256 colours, or `#rrggbb`.
---@field bg? integer|string
---@field bold? boolean
---@field dim? boolean
---@field italic? boolean
---@field underline? boolean
---@field reverse? boolean
---@field strikethrough? boolean

local ON = { "bold", "dim", "italic", "underline", [7] = "reverse", [9] = "strikethrough" }
local OFF =
  { [23] = "italic", [24] = "underline", [27] = "reverse", [29] = "strikethrough", [39] = "fg", [49] = "bg" }
-- If the colour scheme sets no terminal colours, these groups' colours are used, since they suit its background.
local LIKE = {
  [0] = "Comment",
  "DiagnosticError",
  "DiagnosticOk",
  "DiagnosticWarn",
  "DiagnosticHint",
  "",
  "DiagnosticInfo",
}
-- Neovim has room for about 20,000 groups in all.
local MAX_GROUPS = 2000

---@type table<string, { name: string, pen: neotest.Pen }>
local groups = {}
local group_count = 0

---@param colour? integer|string
---@return integer|string|nil
local function rgb(colour)
  if type(colour) ~= "number" then
    return colour
  elseif colour < 16 then
    local like = LIKE[colour % 8]
    local magenta = vim.o.background == "dark" and "NvimLightMagenta" or "NvimDarkMagenta"
    return vim.g["terminal_color_" .. colour]
      or (like == "" and magenta)
      or vim.api.nvim_get_hl(0, { name = like or "Normal", link = false }).fg
  elseif colour >= 232 then
    return (8 + 10 * (colour - 232)) * 0x010101
  end
  local value = 0
  for _, weight in ipairs({ 36, 6, 1 }) do
    local level = math.floor((colour - 16) / weight) % 6
    value = value * 256 + (level > 0 and 55 + 40 * level or 0)
  end
  return value
end

---@param name string
---@param pen neotest.Pen
local function define(name, pen)
  local fg = pen.fg or (pen.dim and 8 or nil)
  -- Black and white are meant to stand out on a background, which here may be of any shade.
  local plain_on_colour = pen.bg
    and (type(fg) ~= "string")
    and (not fg or (fg < 16 and (fg % 8 == 0 or fg % 8 == 7)))
  local basic_bg = type(pen.bg) == "number" and pen.bg < 16
  local normal_bg = vim.o.background == "dark" and "Black" or "White"
  vim.api.nvim_set_hl(0, name, {
    fg = plain_on_colour and basic_bg and normal_bg or rgb(fg),
    bg = rgb(pen.bg),
    ctermfg = type(fg) == "number" and fg or nil,
    ctermbg = type(pen.bg) == "number" and pen.bg or nil,
    bold = pen.bold,
    italic = pen.italic,
    underline = pen.underline,
    reverse = pen.reverse,
    strikethrough = pen.strikethrough,
  })
end

---@param pen neotest.Pen
---@param parameters string What stands between `ESC[` and `m`.
---@return neotest.Pen pen The same one, unless it was reset.
function M.apply(pen, parameters)
  local codes, index = {}, 1
  for code in (parameters:gsub("4:%d", "4"):gsub("::", ":") .. ";"):gmatch("(%d*)[;:]") do
    codes[#codes + 1] = math.min(255, tonumber(code) or 0)
  end
  while codes[index] do
    local code = codes[index]
    local layer = math.floor(code / 10) % 2 == 1 and "fg" or "bg"
    if code == 0 then
      pen = {}
    elseif code == 22 then
      pen.bold, pen.dim = nil, nil
    elseif ON[code] or OFF[code] then
      pen[ON[code] or OFF[code]] = ON[code] and true or nil
    elseif code == 58 then
      -- The colour of an underline, which is not kept.
      index = index + (codes[index + 1] == 5 and 2 or 4)
    elseif (code == 38 or code == 48) and codes[index + 1] == 5 then
      pen[layer], index = codes[index + 2], index + 2
    elseif code == 38 or code == 48 then
      pen[layer] = ("#%02x%02x%02x"):format(
        codes[index + 2] or 0,
        codes[index + 3] or 0,
        codes[index + 4] or 0
      )
      index = index + 4
    elseif code % 10 < 8 and ((code >= 30 and code < 50) or (code >= 90 and code < 110)) then
      pen[layer] = code % 10 + (code >= 90 and 8 or 0)
    end
    index = index + 1
  end
  return pen
end

---@param pen neotest.Pen
---@return string? group Nothing for plain text.
function M.group(pen)
  if not next(pen) then
    return nil
  end
  local key = tostring(pen.fg) .. "/" .. tostring(pen.bg)
  for code = 1, 9 do
    key = pen[ON[code] or false] and key .. "/" .. code or key
  end
  if not groups[key] and group_count < MAX_GROUPS then
    group_count = group_count + 1
    groups[key] = { name = "NeotestOutput" .. group_count, pen = vim.deepcopy(pen) }
    define(groups[key].name, pen)
  end
  return groups[key] and groups[key].name
end

vim.api.nvim_create_autocmd("ColorScheme", {
  group = vim.api.nvim_create_augroup("neotest.Colours", { clear = true }),
  callback = function()
    for _, group in pairs(groups) do
      define(group.name, group.pen)
    end
  end,
})

return M
