---@class neotest.lib.func_util
local M = {}

---@param fn fun(key: any, value: any): any, any Gives the new key and value.
---@param entries table
---@return table
function M.map(fn, entries)
  local mapped = {}
  for key, value in pairs(entries) do
    local new_key, new_value = fn(key, value)
    mapped[new_key] = new_value
  end
  return mapped
end

---@param fn fun(index: integer, value: any): any
---@param list any[]
---@return any[]
function M.map_list(fn, list)
  local mapped = {}
  for index, value in ipairs(list) do
    mapped[index] = fn(index, value)
  end
  return mapped
end

---@param keep fun(key: any, value: any): boolean
---@param entries table
---@return table
function M.filter(keep, entries)
  return M.map(function(key, value)
    if keep(key, value) then
      return key, value
    end
    return key, nil
  end, entries)
end

---@generic V
---@param keep fun(value: V): boolean
---@param list V[]
---@return V[]
function M.filter_list(keep, list)
  return vim.tbl_filter(keep, list)
end

---Like `ipairs`, from the end.
---@generic V
---@param list V[]
---@return fun(): integer?, V?
function M.reverse(list)
  local left = #list
  return function()
    left = left - 1
    if left >= 0 then
      return left + 1, list[left + 1]
    end
  end
end

---@generic V
---@param list V[]
---@param wanted V
---@return integer?
function M.index(list, wanted)
  for index = 1, #list do
    if list[index] == wanted then
      return index
    end
  end
end

---@generic V
---@param iterator fun(): V?
---@return V[]
function M.to_list(iterator)
  local list = {}
  for value in iterator do
    list[#list + 1] = value
  end
  return list
end

---@param fn function
---@param ... any The first arguments of every call.
---@return function
function M.partial(fn, ...)
  if select("#", ...) == 0 then
    return fn
  end
  local first = ...
  return M.partial(function(...)
    return fn(first, ...)
  end, select(2, ...))
end

local NIL, RESULTS = {}, {}

---@param ... any
---@return { n: integer }
local function pack(...)
  return { n = select("#", ...), ... }
end

---@generic F: function
---@param fn F
---@param cache? table
---@return F
function M.memoize(fn, cache)
  assert(vim.is_callable(fn), "memoize needs a function")
  cache = cache or {}
  return function(...)
    local level = cache
    for index = 1, select("#", ...) do
      local key = select(index, ...)
      key = key == nil and NIL or key
      level[key] = level[key] or {}
      level = level[key]
    end
    level[RESULTS] = level[RESULTS] or pack(fn(...))
    return unpack(level[RESULTS], 1, level[RESULTS].n)
  end
end

return M
