-- Prints a process's output at the end of a canvas. Unlike a terminal it has no width, so no line is
-- broken. It follows colours, and the codes with which progress displays rewrite their last lines.
local Canvas = require("neotest.ui.canvas")
local colours = require("neotest.ui.colours")
local highlights = require("neotest.ui.highlights")

-- Neovim draws longer lines slowly.
local MAX_LINE_BYTES = 20000
local MAX_LINES = 20000
local MAX_BYTES = 8 * 2 ^ 20
local MAX_HEADING_LINES = 200
local MAX_SEQUENCE_BYTES = 4096

---@class neotest.Printer
---@field private canvas neotest.Canvas
---@field private top integer The canvas's line on which the output starts.
---@field private row integer The canvas's line that the cursor is on.
---@field private pending table<integer, { bytes: integer, [integer]: neotest.Chunk }> Lines to write, by row.
---@field private last integer The last row that has text.
---@field private returned boolean The cursor went back to the start of its line.
---@field private unfinished string The start of an escape sequence.
---@field private pen neotest.Pen
---@field private group? string
local Printer = {}
Printer.__index = Printer

---@param canvas neotest.Canvas
---@return neotest.Printer
function Printer.new(canvas)
  local top = #canvas.lines + 1
  local fields = { canvas = canvas, top = top, row = top, last = top - 1, pending = {} }
  fields.returned, fields.unfinished, fields.pen = false, "", {}
  return setmetatable(fields, Printer)
end

---@private
---@param text string
---@param group? string
function Printer:put(text, group)
  local line = self.pending[self.row]
  if self.returned or not line then
    local shown = not self.returned and self.canvas.lines[self.row]
    line = shown and vim.list_slice(shown.chunks) or {}
    line.bytes = shown and #shown.text or 0
  end
  self.pending[self.row], self.returned, self.last = line, false, math.max(self.last, self.row)
  local room = MAX_LINE_BYTES - line.bytes
  if room >= 0 and #text > 0 then
    line[#line + 1], line.bytes = { text:sub(1, room), group }, line.bytes + #text
    line[#line + 1] = #text > room and { " … the rest of this line is left out", highlights().detail }
      or nil
  end
end

---@private
---@param parameters string
---@param final string
function Printer:control(parameters, final)
  local count = tonumber(parameters:match("^%d+$")) or 0
  if final == "m" and not parameters:find("^[<=>?]") then
    self.pen = colours.apply(self.pen, parameters)
    self.group = colours.group(self.pen)
  elseif final == "A" or final == "F" then
    self.row, self.returned = math.max(self.top, self.row - math.max(1, count)), true
  elseif final == "B" or final == "E" then
    self.row, self.returned = math.min(self.last + 1, self.row + math.max(1, count)), true
  elseif (final == "G" and count <= 1) or final == "D" then
    self.returned = true
  elseif final == "C" then
    self:put((" "):rep(math.min(200, math.max(1, count))))
  elseif final == "K" and (self.returned or count > 0) and self.row <= self.last then
    self.returned = true
    self:put("")
  elseif final == "J" and count == 0 then
    self.last = math.min(self.last, self.returned and self.row - 1 or self.row)
    for row in pairs(self.pending) do
      self.pending[row] = row <= self.last and self.pending[row] or nil
    end
  end
end

---@private
---@param text string
---@param at integer Where an escape character is.
---@return integer? after Nothing if the text ends inside the sequence.
function Printer:escape(text, at)
  local kind = text:sub(at + 1, at + 1)
  if kind == "[" then
    local parameters, final, after = text:match("^([0-?]*)[ -/]*(.?)()", at + 2)
    self:control(parameters, final)
    return final ~= "" and after or nil
  elseif kind == "]" or kind == "P" or kind == "_" then
    local ending = text:find("[\a\27\n]", at + 2)
    return ending and (text:byte(ending) == 7 and ending + 1 or ending)
  end
  return text:match("^[ -/]*[^ -/]()", at + 1)
end

---@private
function Printer:flush()
  local canvas, first, lines, bytes = self.canvas, self.last + 1, {}, 0
  for row in pairs(self.pending) do
    first = math.min(first, row)
  end
  for row = first, self.last do
    lines[#lines + 1] = self.pending[row] and Canvas.line(self.pending[row])
      or canvas.lines[row]
      or Canvas.line({})
    bytes = bytes + #lines[#lines].text
  end
  self.pending = {}
  canvas:replace(first, #canvas.lines, lines)
  canvas.printed = (canvas.printed or 0) + bytes
  -- In steps, since each removal moves every line.
  if #canvas.lines > MAX_LINES * 1.1 or canvas.printed > MAX_BYTES * 1.25 then
    self:trim()
  end
end

---Drops the earliest lines that are past the limits. A short heading above the output stays.
---@private
function Printer:trim()
  local canvas, kept = self.canvas, 0
  canvas.printed = 0
  while kept < math.min(MAX_LINES, #canvas.lines) and canvas.printed < MAX_BYTES do
    canvas.printed, kept = canvas.printed + #canvas.lines[#canvas.lines - kept].text, kept + 1
  end
  local excess = #canvas.lines - kept
  if excess > 0 then
    local from = self.top > math.min(MAX_HEADING_LINES, kept / 2) and 1 or self.top
    canvas:replace(
      from,
      from + excess,
      { Canvas.line({ { "… earlier lines are left out", highlights().detail } }) }
    )
    self.row, self.last = math.max(from, self.row - excess), self.last - excess
    self.top = math.max(from, self.top - excess)
  end
end

---@param text string Any bytes. It may end inside a character or an escape sequence.
function Printer:write(text)
  text, self.unfinished = self.unfinished .. text, ""
  local at = 1 ---@type integer?
  while at and at <= #text do
    local special = text:find("[%z\1-\8\10-\31]", at) or #text + 1
    if special > at then
      self:put(text:sub(at, special - 1), self.group)
    end
    local byte = text:byte(special)
    at = special + 1
    if byte == 10 then
      self.returned = false
      self:put("")
      self.row = self.row + 1
      self.returned = self.row <= self.last
    elseif byte == 13 then
      self.returned = true
    elseif byte == 27 then
      at = self:escape(text, special)
      if not at and #text - special < MAX_SEQUENCE_BYTES then
        self.unfinished = text:sub(special)
      end
    end
  end
  self:flush()
end

---Prints a line of the plugin's own, which the output cannot rewrite.
---@param text string
---@param group? string
function Printer:note(text, group)
  self.row, self.returned, self.unfinished = self.last + 1, true, ""
  self:put(text, group or highlights().detail)
  self.row = self.row + 1
  self.top = self.row
  self:flush()
end

return Printer
