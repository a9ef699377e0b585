-- Starts a session. `dap.run` neither returns the session nor says when there will be none, as when
-- a prompt is cancelled or the adapter is not installed, so this follows it through its steps.
local debugging = require("neotest.client.debug")
local literal = require("neotest.client.debug.literal")

local POLL_MS = 100

---@class neotest.debug.Start
---@field filetype? string
---@field is_cancelled fun(): boolean
---@field on_session fun(session: table) Called before the session has had any message.
---@field on_failure fun(reason: string)

---Wraps the debug adapter, so that `launch` is called in place of the step that starts it.
---@param adapter table
---@param launch fun(adapter: table, start: fun())
---@return table
local function with_launch_hook(adapter, launch)
  return vim.tbl_extend("force", adapter, {
    enrich_config = function(configuration, start)
      local function enriched(final)
        launch(adapter, function()
          start(final)
        end)
      end
      if adapter.enrich_config then
        adapter.enrich_config(configuration, enriched)
      else
        enriched(configuration)
      end
    end,
  })
end

---Not for use inside a task: nvim-dap would take over its coroutine.
---@param configuration table
---@param hooks neotest.debug.Start
return function(configuration, hooks)
  local dap = debugging.require_dap()
  local name = configuration.type
  local registered = dap.adapters[name] or error(debugging.missing_adapter({ tostring(name) }), 0)

  local function launch(adapter, start)
    if hooks.is_cancelled() then
      return
    end
    local program = adapter.command or (adapter.executable or {}).command
    if program and vim.fn.executable(program) == 0 then
      local text = "The debug adapter %s needs %s, which was not found. Install it, or fix dap.adapters.%s."
      return hooks.on_failure(text:format(name, program, name))
    end
    local before = dap.session()
    start()
    if dap.session() and dap.session() ~= before then
      return hooks.on_session(dap.session())
    end
    hooks.on_failure(("nvim-dap could not start the debug adapter %s. See :DapShowLog."):format(name))
  end

  local stand_in, resolving
  local function restore()
    dap.adapters[name] = dap.adapters[name] == stand_in and registered or dap.adapters[name]
  end
  stand_in = function(resolved, final, parent)
    restore()
    resolving = true
    literal.unshield(final)
    local function hooked(adapter)
      resolved(with_launch_hook(adapter, launch))
    end
    local ok, err = pcall(type(registered) == "table" and function()
      hooked(registered)
    end or registered, hooked, final, parent)
    if not ok then
      hooks.on_failure(("The debug adapter %s failed to start: %s"):format(name, err))
    end
  end

  -- nvim-dap calls the functions in a configuration on the coroutine that prepares it.
  local preparing
  local probed = vim.tbl_extend("force", configuration, {
    neotest = function()
      preparing = coroutine.running()
    end,
  })
  local function await_preparation()
    if resolving then
      return
    elseif preparing and coroutine.status(preparing) ~= "dead" then
      return vim.defer_fn(await_preparation, POLL_MS)
    end
    restore()
    hooks.on_failure("The debug session was not started: its configuration failed or was cancelled.")
  end

  dap.adapters[name] = stand_in
  setmetatable(probed, getmetatable(configuration))
  local ok, err = pcall(dap.run, probed, { filetype = hooks.filetype, new = true })
  if not ok then
    restore()
    error(err, 0)
  end
  await_preparation()
end
