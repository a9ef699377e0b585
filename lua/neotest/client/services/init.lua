-- What the host may ask of the editor. `EditorMethods` in src/host/protocol.ts lists the calls.
---@type table<string, fun(): table>
local services = {
  adapters = function()
    return require("neotest.compat.service")
  end,
}

return setmetatable(services, {
  __index = function(_, name)
    return function()
      return require("neotest.client.services." .. name)
    end
  end,
})
