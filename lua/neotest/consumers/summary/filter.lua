-- Decides which positions a filter lets through, decoding as few files as it can.

---@class neotest.summary.Filter
---@field status? "passed"|"failed"|"skipped"|"running"|"flaky"
---@field text? string Part of a name, in lower case.
---@field collapsed table<string, true> While it applies, all is expanded but these.
---@field private encoded table<string, boolean> Whether the text is in a file's encoded positions, by those.
local Filter = {}
Filter.__index = Filter

Filter.STATUSES = { "failed", "flaky", "passed", "running", "skipped" }

---@param wanted? string|{ status?: string, text?: string } A string may start with a status.
---@return neotest.summary.Filter? filter Nothing if it would let all through.
---@return string? problem
function Filter.new(wanted)
  if type(wanted) == "string" then
    local first, rest = vim.trim(wanted):match("^(%S*)%s*(.*)$")
    wanted = vim.list_contains(Filter.STATUSES, first) and { status = first, text = rest }
      or { text = vim.trim(wanted) }
  end
  local status, text = (wanted or {}).status, tostring((wanted or {}).text or "")
  if status and not vim.list_contains(Filter.STATUSES, status) then
    return nil, ("%s is not a status. Use one of %s."):format(status, table.concat(Filter.STATUSES, ", "))
  elseif status or text ~= "" then
    return setmetatable(
      { status = status, text = text ~= "" and text:lower() or nil, collapsed = {}, encoded = {} },
      Filter
    )
  end
end

---@return string
function Filter:describe()
  return vim.trim(("%s %s"):format(self.status or "", self.text or ""))
end

---@param node neotest.Tree
---@return boolean
function Filter:names(node)
  return not self.text or node:data().name:lower():find(self.text, 1, true) ~= nil
end

---@private
---@param file neotest.Tree
---@param spend fun(cost: number)
---@return boolean
function Filter:may_hold_text(file, spend)
  local encoded = rawget(file, "_encoded")
  if not encoded then
    return true
  elseif self.encoded[encoded] == nil then
    spend(#encoded / 2000)
    -- JSON spells quotes and backslashes differently.
    self.encoded[encoded] = self.text:find('["\\%c]') ~= nil
      or encoded:lower():find(self.text, 1, true) ~= nil
  end
  -- The file is about to be decoded.
  spend(self.encoded[encoded] and #encoded / 200 or 0)
  return self.encoded[encoded]
end

---Whether the position, or one below it, gets through.
---@param suite neotest.Suite
---@param node neotest.Tree
---@param named boolean The text is in the name of a position above it.
---@param spend fun(cost: number) Told of slow work beforehand, in units of the time that a new row takes.
---@return boolean
function Filter:admits(suite, node, named, spend)
  local position, status = node:data(), self.status
  local state = suite.running[position.id] and "running" or (suite.results[position.id] or {}).status
  local is_counted = position.type == "dir" or position.type == "file"
  local holds_status = not status
    or state == status
    or (is_counted and (suite.counts[position.id] or {})[status] or 0) > 0
  if status == "flaky" then
    holds_status = (suite.results[position.id] or {}).flaky == true
  end
  named = named or self:names(node)
  if holds_status and named then
    return true
  elseif
    is_counted and not (holds_status and (position.type == "dir" or self:may_hold_text(node, spend)))
  then
    return false
  end
  for _, child in ipairs(node._children) do
    if self:admits(suite, child, named, spend) then
      return true
    end
  end
  return false
end

return Filter
