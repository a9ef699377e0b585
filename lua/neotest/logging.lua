-- The log file. Adapters use this module too.
local MAX_BYTES = 10 * 2 ^ 20

---@class neotest.Logger
---@field trace fun(...: any)
---@field debug fun(...: any)
---@field info fun(...: any)
---@field warn fun(...: any)
---@field error fun(...: any)
---@field private _level? integer
---@field private _filename string
local Logger = {}
Logger.__index = Logger
Logger.levels = vim.log.levels

-- Read now, since logging may happen in a libuv callback.
local log_dir = vim.fn.stdpath("log") --[[@as string]]

---@type table<string, neotest.Logger>
local loggers = {}

---@param filename string
---@param line string
local function append(filename, line)
  local stat = vim.uv.fs_stat(filename)
  if stat and stat.size > MAX_BYTES then
    vim.uv.fs_rename(filename, filename .. ".old")
  end
  local file = io.open(filename, "a")
  if file then
    file:write(line, "\n")
    file:close()
  end
end

---@param name string The log is `<name>.log` under `stdpath("log")`.
---@param opts? { level?: integer }
---@return neotest.Logger
function Logger.new(name, opts)
  if loggers[name] then
    return loggers[name]
  end
  local logger = setmetatable({ _filename = vim.fs.joinpath(log_dir, name .. ".log") }, Logger)
  logger._level = opts and opts.level
  for label, level in pairs(vim.log.levels) do
    logger[label:lower()] = function(...)
      if level < (logger._level or require("neotest.config").log_level) then
        return
      end
      local caller = debug.getinfo(2, "Sl") or {}
      local parts =
        { label, "|", os.date("%F %T"), "|", ("%s:%s |"):format(caller.short_src, caller.currentline) }
      for index = 1, select("#", ...) do
        local value = select(index, ...)
        parts[#parts + 1] = type(value) == "string" and value or vim.inspect(value)
      end
      append(logger._filename, table.concat(parts, " "))
    end
  end
  loggers[name] = logger
  return logger
end

---@param level integer|string
function Logger:set_level(level)
  self._level = type(level) == "string" and vim.log.levels[level:upper()] or level
  assert(type(self._level) == "number", ("%s is not a log level"):format(level))
end

---@return string
function Logger:get_filename()
  return self._filename
end

if not vim.in_fast_event() then
  pcall(vim.fn.mkdir, log_dir, "p")
end

return Logger.new("neotest")
