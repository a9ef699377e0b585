-- Reads the results that adapters give, which are often loose about their shape.
local notify = require("neotest.notify")
local wire = require("neotest.compat.wire")

local M = {}

---The host keeps less than this of any text.
local TEXT_BYTES = 16000
local MAX_ERRORS = 50
local OWN_FIELDS = {
  status = true,
  output = true,
  short = true,
  errors = true,
  duration_ms = true,
  errored = true,
  stale = true,
}

---@param value any
---@return string?
local function text_of(value)
  return wire.text(type(value) == "table" and notify.describe(value) or value, TEXT_BYTES)
end

---@param errors any A list of errors, one error, or just messages.
---@return table[]?
local function errors_of(errors)
  local list = {}
  for _, err in ipairs(type(errors) == "table" and not errors.message and errors or { errors }) do
    err = type(err) == "table" and err or { message = err }
    local message = text_of(err.message)
    if message and #list < MAX_ERRORS then
      list[#list + 1] = {
        message = message,
        line = wire.number(err.line),
        severity = wire.number(err.severity),
        expected = text_of(err.expected),
        actual = text_of(err.actual),
      }
    end
  end
  return list[1] and list or nil
end

---@param id string
---@param result any
---@return table result A `LuaResult` of src/adapters/lua/calls.ts.
function M.for_host(id, result)
  result = type(result) == "table" and result or { status = result }
  return {
    id = wire.text(id),
    status = wire.text(result.status, 100),
    output = wire.text(result.output, TEXT_BYTES),
    short = text_of(result.short),
    errors = errors_of(result.errors),
    duration_ms = wire.number(result.duration_ms),
  }
end

---The fields that only the adapter and its own consumers know.
---@param result any
---@return table?
function M.extras(result)
  local extras
  for key, value in pairs(type(result) == "table" and result or {}) do
    if not OWN_FIELDS[key] then
      extras = extras or {}
      extras[key] = value
    end
  end
  return extras
end

return M
