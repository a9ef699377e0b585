-- Reads XML into the shape that adapters expect. An element is a table with its attributes in `_attr`,
-- its pieces of text at 1, 2, ... and its children under their names. Several children of one name
-- make a list; an element with one piece of text and no attributes is just that text.
local ENTITIES = { lt = "<", gt = ">", amp = "&", quot = '"', apos = "'" }

---@class neotest.lib.xml
local M = {}

---`nr2char` would do the same, but it may not be called in a libuv callback.
---@param code integer
---@return string
local function utf8_of(code)
  if code < 0x80 then
    return string.char(code)
  end
  local tail, room = "", 0x40
  while code >= room do
    tail = string.char(0x80 + code % 0x40) .. tail
    code, room = math.floor(code / 0x40), room / 2
  end
  return string.char(0x100 - 2 * room + code) .. tail
end

---@param text string
---@return string
local function unescape(text)
  return (
    text:gsub("&(#?%w+);", function(name)
      local code = tonumber(name:match("^#(%d+)$") or "") or tonumber(name:match("^#x(%x+)$") or "", 16)
      return code and code <= 0x10FFFF and utf8_of(code) or ENTITIES[name]
    end)
  )
end

---@param at integer
---@param problem string
local function fail(at, problem)
  error(("Invalid XML at byte %d: %s"):format(at, problem), 0)
end

---@param xml string
---@param at integer
---@param ending string
---@return integer last The last byte of the next `ending`.
local function skip_to(xml, at, ending)
  return select(2, xml:find(ending, at, true)) or fail(at, ("%s is missing"):format(ending))
end

---@class neotest.XmlElement
---@field name? string
---@field value table
---@field counts table<string, integer> Of its children, by name.

---@param element neotest.XmlElement
---@param parent neotest.XmlElement
local function attach(element, parent)
  local name, value = element.name, element.value
  value = #value == 1 and not value._attr and value[1] or value
  local count = (parent.counts[name] or 0) + 1
  parent.counts[name] = count
  if count == 1 then
    parent.value[name] = value
  elseif count == 2 then
    parent.value[name] = { parent.value[name], value }
  else
    parent.value[name][count] = value
  end
end

---@param xml string
---@param at integer
---@return neotest.XmlElement element, integer last, boolean is_empty
local function start_tag(xml, at)
  local _, last, name = xml:find("^<([^%s/<>]+)", at)
  local element = { name = name or fail(at, "a tag has no name"), value = {}, counts = {} }
  while true do
    local _, opened, key, quote = xml:find("^%s*([^%s=/<>]+)%s*=%s*([\"'])", last + 1)
    if not opened then
      break
    end
    last = skip_to(xml, opened + 1, quote)
    element.value._attr = element.value._attr or {}
    element.value._attr[key] = unescape(xml:sub(opened + 1, last - 1))
  end
  -- Runners that do not escape quotes leave stray text before the end of the tag.
  last = skip_to(xml, last + 1, ">")
  return element, last, xml:sub(last - 1, last - 1) == "/"
end

---Parsing never yields, so it may be called from anywhere. It throws if the document is incomplete.
---@param xml string
---@return table
function M.parse(xml)
  local open = { { value = {}, counts = {} } } ---@type neotest.XmlElement[]
  local last = xml:sub(1, 3) == "\239\187\191" and 3 or 0
  while true do
    local at, current = xml:find("<", last + 1, true), open[#open]
    local text = vim.trim(xml:sub(last + 1, (at or 0) - 1))
    if not at then
      if #open > 1 or text ~= "" then
        fail(last + 1, current.name and ("<%s> is not closed"):format(current.name) or "text outside any tag")
      end
      return current.value
    elseif text ~= "" and current.name then
      table.insert(current.value, unescape(text))
    end

    local mark = xml:sub(at + 1, at + 1)
    if mark == "/" then
      last = skip_to(xml, at, ">")
      if vim.trim(xml:sub(at + 2, last - 1)) ~= current.name then
        fail(at, ("%s closes nothing that is open"):format(xml:sub(at, last)))
      end
      attach(current, open[#open - 1])
      open[#open] = nil
    elseif mark == "?" then
      last = skip_to(xml, at, "?>")
    elseif mark ~= "!" then
      local element, is_empty
      element, last, is_empty = start_tag(xml, at)
      if is_empty then
        attach(element, current)
      else
        open[#open + 1] = element
      end
    elseif xml:find("^<!%-%-", at) then
      last = skip_to(xml, at + 4, "-->")
    elseif xml:find("^<!%[CDATA%[", at) then
      last = skip_to(xml, at, "]]>")
      table.insert(current.value, xml:sub(at + 9, last - 3))
    else
      last = select(2, xml:find("^<![^[>]*%b[]%s*>", at)) or skip_to(xml, at, ">")
    end
  end
end

return M
