-- One suite's failures, grouped by the line on which they arose. The host has picked that line.

---@class neotest.CauseGroup
---@field key string
---@field path string
---@field line? integer Zero-based. Absent for errors with no place, which are grouped by their message.
---@field source? string The line's text in the run.
---@field is_direct boolean The errors have no `cause`, since they arose on their own `line`.
---@field errors table<string, neotest.Error> By position id.
---@field count integer
---@field version integer Goes up with each error that is added.

---@class neotest.Causes
---@field by_path table<string, table<string, neotest.CauseGroup>>
---@field private groups_of table<string, neotest.CauseGroup[]> By position id.
local Causes = {}
Causes.__index = Causes

---@return neotest.Causes
function Causes.new()
  return setmetatable({ by_path = {}, groups_of = {} }, Causes)
end

---@private
---@param err neotest.Error
---@param own_path string
---@return neotest.CauseGroup
function Causes:group_for(err, own_path)
  local cause = err.cause or { path = own_path, line = err.line }
  local key = err.cause and ("%d>%s"):format(cause.line, cause.source or "")
    or tostring(err.line or err.message)
  local groups = self.by_path[cause.path] or {}
  self.by_path[cause.path] = groups
  groups[key] = groups[key]
    or {
      key = key,
      path = cause.path,
      line = cause.line,
      source = cause.source,
      is_direct = not err.cause,
      errors = {},
      count = 0,
      version = 0,
    }
  return groups[key]
end

---Replaces a position's errors.
---@param change { id: string, path: string, result?: neotest.Result, running?: true }
---@param touched table<string, true> Gets the paths whose groups have changed.
function Causes:set(change, touched)
  local id, result = change.id, not change.running and change.result
  local before = self.groups_of[id]
  local errors = result and result.status == "failed" and result.errors
  if not before and not errors then
    return
  end
  for _, group in ipairs(before or {}) do
    group.errors[id], group.count, touched[group.path] = nil, group.count - 1, true
  end
  local now = {}
  for _, err in ipairs(errors or {}) do
    -- A warning or a notice did not end the test.
    local group = (err.severity or 1) == 1 and self:group_for(err, change.path)
    if group and not group.errors[id] then
      group.errors[id], group.count, group.version = err, group.count + 1, group.version + 1
      now[#now + 1], touched[group.path] = group, true
    end
  end
  self.groups_of[id] = now[1] and now or nil
  for _, group in ipairs(before or {}) do
    if group.count == 0 then
      self.by_path[group.path][group.key] = nil
      self.by_path[group.path] = next(self.by_path[group.path]) and self.by_path[group.path] or nil
    end
  end
end

return Causes
