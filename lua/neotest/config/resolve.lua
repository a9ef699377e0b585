-- Checks options against the schema and fills in defaults.

---@param value any
---@param name string
---@return boolean
local function has_type(value, name)
  if name == "function" then
    return vim.is_callable(value)
  elseif name ~= "list" then
    return type(value) == name
  elseif type(value) ~= "table" then
    return false
  end
  for key, item in pairs(value) do
    if type(key) ~= "number" or (type(item) ~= "string" and type(item) ~= "number") then
      return false
    end
  end
  return true
end

---@param option neotest.Option
---@param value any
---@return string? expected What it should have been, if it is wrong.
local function fault_in(option, value)
  if option.values and type(value) == "string" and not vim.list_contains(option.values, value) then
    return 'one of "' .. table.concat(option.values, '", "') .. '"'
  end
  for _, name in ipairs(option.types) do
    if has_type(value, name) then
      return nil
    end
  end
  return "a " .. table.concat(option.types, " or a "):gsub("list", "list of strings")
end

---An invalid value is replaced by the default. An unknown key is kept, since other plugins may read it.
---@param option neotest.Option
---@param given any
---@param base any What applies where nothing is given, if not the defaults.
---@param path string
---@param problems string[] Added to.
---@return any
local function resolve(option, given, base, path, problems)
  local expected = given ~= nil and fault_in(option, given)
  if expected then
    local shown = type(given) == "table" and "a table" or vim.inspect(given)
    problems[#problems + 1] = ("%s must be %s, not %s"):format(
      path == "" and "The options" or path,
      expected,
      shown
    )
    given = nil
  end
  if given == nil and base ~= nil then
    return base
  elseif not option.fields then
    if given == nil then
      return vim.deepcopy(option.default)
    end
    return given
  elseif given == false or (given == nil and option.optional) then
    return given
  end
  given = type(given) == "table" and given or {}
  -- An optional group replaces its base instead of extending it, so that two `remote` targets are never mixed.
  base = type(base) == "table" and not option.optional and base or {}
  local resolved, prefix = {}, path == "" and "" or path .. "."
  for key, value in pairs(base) do
    resolved[key] = value
  end
  for key, value in pairs(given) do
    resolved[key] = value
    if not option.fields[key] and not option.open then
      local advice = require("neotest.config.suggest")(tostring(key), vim.tbl_keys(option.fields))
      problems[#problems + 1] = ("%s%s is not an option%s"):format(prefix, key, advice)
    end
  end
  for key, field in pairs(option.fields) do
    resolved[key] = resolve(field, given[key], base[key], prefix .. key, problems)
  end
  return resolved
end

return resolve
