-- The building blocks of the option schema.

---@class neotest.Option
---@field types string[] Lua type names, or "list" for a list of strings.
---@field doc string
---@field default? any
---@field values? any[] The only values that it may have.
---@field fields? table<string, neotest.Option> Makes it a group of options.
---@field open? boolean A group that also takes keys it does not list.
---@field optional? boolean A group that is absent unless given.

---@param types string Separated by `|`.
---@param default any
---@param doc string
---@param values? any[]
---@return neotest.Option
local function option(types, default, doc, values)
  local list = {}
  for name in types:gmatch("[^|]+") do
    list[#list + 1] = name
  end
  return { types = list, default = default, doc = doc, values = values }
end

---@param doc string
---@param fields table<string, neotest.Option>
---@param traits? { open?: boolean, optional?: boolean, switch?: boolean } With `switch`, `false` turns it off.
---@return neotest.Option
local function group(doc, fields, traits)
  traits = traits or {}
  local types = traits.switch and { "table", "boolean" } or { "table" }
  return { types = types, doc = doc, fields = fields, open = traits.open, optional = traits.optional }
end

---@param doc string
---@param fields? table<string, neotest.Option>
---@return neotest.Option
local function consumer(doc, fields)
  fields = fields or {}
  fields.enabled = option("boolean", true, "Whether this consumer exists.")
  return group(doc, fields)
end

return { option = option, group = group, consumer = consumer }
