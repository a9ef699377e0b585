-- Creates the consumers: the user's at `setup`, the built-in ones when first used, so that `setup` stays fast.
local events = require("neotest.events")

local M = {}

---@alias neotest.Consumer fun(client: neotest.Client): table?

---@type table<string, { create: neotest.Consumer, passive: boolean }>
local builtin = {}

---What `require("neotest")` gives. Other plugins put their own consumers in it.
M.public = setmetatable({}, {
  __index = function(_, name)
    return M.get(name)
  end,
})

---@type table<string, table>
local instances = {}

---@type table<string, true>
local was_used = {}

---Consumers that failed to start. Each failure is reported once.
---@type table<string, true>
local broken = {}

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
---@param options any The options under its name.
local function create(name, consumer, options)
  if type(options) == "table" and options.enabled == false then
    return
  end
  local ok, instance = pcall(consumer, client_for(name))
  if not ok then
    broken[name] = true
    return require("neotest.notify").error(("The %s consumer failed to start: %s"):format(name, instance))
  end
  instances[name] = instance or {}
end

---Adds a built-in consumer.
---@param name string
---@param consumer neotest.Consumer
---@param passive boolean Whether it is created when the host starts.
function M.offer(name, consumer, passive)
  builtin[name] = { create = consumer, passive = passive }
end

---@param name string
---@return table?
function M.get(name)
  if not instances[name] and not broken[name] and builtin[name] then
    create(name, builtin[name].create, require("neotest.config")[name])
  end
  return instances[name]
end

---Calls a consumer through the public table, so that another plugin's replacement for it is used.
---@param name string
---@param method string
---@param ... any
function M.call(name, method, ...)
  local consumer = M.public[name]
  if not consumer then
    return require("neotest.notify").warn(
      ("The %s consumer is off. Set %s.enabled to use it."):format(name, name)
    )
  end
  -- A replacement may lack the calls that upstream does not have.
  return (consumer[method] or M.get(name)[method])(...)
end

---Creates the consumers that must listen from the start, and those in use before the last `setup`.
function M.activate()
  for name, consumer in pairs(builtin) do
    if consumer.passive or was_used[name] then
      M.get(name)
    end
  end
end

---Drops the consumers of an earlier `setup`, and creates the user's.
---@param options neotest.Config As given.
function M.setup(options)
  for name in pairs(instances) do
    events.off(name)
    was_used[name] = true
  end
  instances, broken = {}, {}
  for name, consumer in pairs(type(options.consumers) == "table" and options.consumers or {}) do
    create(name, consumer, options[name])
  end
end

return M
