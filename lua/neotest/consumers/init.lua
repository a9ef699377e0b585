-- Creates the consumers: the user's at `setup`, the built-in ones when first used, so that `setup` stays fast.
local events = require("neotest.events")

local M = {}

---@alias neotest.Consumer fun(client: neotest.Client): table?

---Each is the module `neotest.consumers.<name>`. Those marked true show something without being
---called, so they are created when the host starts.
---@type table<string, boolean>
local BUILTIN = {
  run = false,
}

---@type table<string, table>
local instances = {}

---A client whose listeners belong to one consumer. Its methods may be called with a colon or a dot.
---@param name string
---@return neotest.Client
local function client_for(name)
  local listeners = setmetatable({}, {
    __index = function(_, event)
      return events.listeners[event] and events.listeners[event][name]
    end,
    __newindex = function(_, event, listener)
      if not events.listeners[event] then
        error(("%s is not an event of the neotest client"):format(event), 2)
      end
      events.listeners[event][name] = listener
    end,
  })
  return setmetatable({ listeners = listeners }, {
    __index = function(proxy, key)
      local client = require("neotest.client")
      local method = client[key]
      return method
        and function(first, ...)
          if first == proxy then
            return method(client, ...)
          end
          return method(client, first, ...)
        end
    end,
  })
end

---@param name string
---@param consumer neotest.Consumer
local function create(name, consumer)
  local options = require("neotest.config")[name]
  if type(options) == "table" and options.enabled == false then
    return
  end
  local ok, instance = pcall(consumer, client_for(name))
  if not ok then
    return require("neotest.notify").error(("The %s consumer failed to start: %s"):format(name, instance))
  end
  instances[name] = instance or {}
end

---@param name string
---@return table?
function M.get(name)
  if not instances[name] and BUILTIN[name] ~= nil then
    create(name, require("neotest.consumers." .. name))
  end
  return instances[name]
end

function M.activate()
  for name, passive in pairs(BUILTIN) do
    if passive then
      M.get(name)
    end
  end
end

---Drops the consumers of an earlier `setup`, and creates the user's.
---@param custom table<string, neotest.Consumer>
function M.setup(custom)
  for name in pairs(instances) do
    events.off(name)
  end
  instances = {}
  for name, consumer in pairs(custom) do
    create(name, consumer)
  end
end

return M
