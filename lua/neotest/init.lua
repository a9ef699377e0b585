---The public API. Each consumer is a field: `require("neotest").run.run()`.
local neotest = {}

local function tell_running_host()
  local host = package.loaded["neotest.host"]
  if host and host.is_running() then
    require("neotest.consumers").activate()
    host.configure()
  end
end

---Optional: without it the defaults apply. It starts nothing.
---@param options? neotest.Config
function neotest.setup(options)
  require("neotest.config").setup(options)
  require("neotest.consumers").setup(type(options) == "table" and options or {})
  tell_running_host()
end

---Sets the options of one project.
---@param root string
---@param options neotest.CoreConfig
function neotest.setup_project(root, options)
  require("neotest.config").setup_project(root, options)
  tell_running_host()
end

return setmetatable(neotest, {
  __index = function(_, name)
    return require("neotest.consumers").get(name)
  end,
})
