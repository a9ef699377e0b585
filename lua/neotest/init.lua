---The public API. Each consumer is a field: `require("neotest").run.run()`.
local consumers = require("neotest.consumers")

local neotest = consumers.public

local function warn_of_mistakes()
  for _, message in ipairs(require("neotest.config").take_warnings()) do
    require("neotest.notify").warn(message)
  end
end

local function tell_running_host()
  local host = package.loaded["neotest.host"]
  if host and host.is_running() then
    consumers.activate()
    host.configure()
  end
end

---Optional: without it the defaults apply. It starts nothing.
---@param options? neotest.Config
function neotest.setup(options)
  require("neotest.config").setup(options)
  -- Mistakes are reported now, not at the first use.
  if options ~= nil and (type(options) ~= "table" or next(options)) then
    vim.schedule(warn_of_mistakes)
  end
  consumers.setup(type(options) == "table" and options or {})
  tell_running_host()
end

---Sets the options of one project.
---@param root string
---@param options neotest.CoreConfig
function neotest.setup_project(root, options)
  require("neotest.config").setup_project(root, options)
  warn_of_mistakes()
  tell_running_host()
end

return neotest
