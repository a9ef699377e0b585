-- The built-in consumers, and waking them when a host starts.
local registry = require("neotest.client.consumers")

---Each is the module `neotest.consumers.<name>`. Those marked true show something without being
---called, so they are created when the host starts.
---@type table<string, boolean>
local BUILTIN = {
  benchmark = false,
  coverage = true,
  diagnostic = true,
  jump = false,
  output = true,
  output_panel = true,
  quickfix = true,
  run = false,
  state = true,
  status = true,
  summary = false,
  trace = false,
  values = true,
  watch = false,
}

for name, passive in pairs(BUILTIN) do
  registry.offer(name, function(client)
    return require("neotest.consumers." .. name)(client)
  end, passive)
end

require("neotest.events").on("host_launched", "consumers.init", function()
  require("neotest.copies").warn()
  registry.activate()
  require("neotest.client.startup").host_starting()
end)

return registry
