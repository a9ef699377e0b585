-- Follows one nvim-dap session, and the child sessions that it starts, until it ends.
local M = {}

local ENDED_BY_USER = "The debug session was ended before the tests had finished."

---@class neotest.debug.Follower
---@field on_output fun(text: string)
---@field on_end fun(code: integer, problem: string?) With a problem, the code says nothing about the tests.

---@param command string
---@param arguments? table
---@param configuration table
---@return boolean
local function ends_program(command, arguments, configuration)
  if command ~= "disconnect" then
    return command == "terminate"
  end
  local asked = (arguments or {}).terminateDebuggee
  return asked == nil and configuration.request == "launch" or asked == true
end

---@param session table
---@param follower neotest.debug.Follower
function M.follow(session, follower)
  local dap, key = require("dap"), "neotest." .. session.id
  local code, problem, launched, terminated

  -- nvim-dap tells listeners of a request only after its answer, and by then the program has been killed.
  local function watch_requests(member)
    local request = member.request
    member.request = function(self, command, arguments, ...)
      if not code and not terminated and ends_program(command, arguments, session.config) then
        problem = problem or ENDED_BY_USER
      end
      return request(self, command, arguments, ...)
    end
  end
  watch_requests(session)

  local family = { [session] = true }
  local function answered(_, err)
    launched = launched or not err
    problem = problem or (err and ("The debugger could not start the tests: %s"):format(err)) or nil
  end
  local listeners = {
    initialize = function(member, err)
      if member ~= session then
        watch_requests(member)
      elseif err then
        answered(member, err)
        session:close()
      end
    end,
    launch = answered,
    attach = answered,
    event_output = function(_, body)
      if body.category == "stdout" or body.category == "stderr" then
        follower.on_output(body.output)
      end
    end,
    event_exited = function(member, body)
      code = (member == session or not code) and body.exitCode or code
    end,
    event_terminated = function(member)
      terminated = terminated or member == session
    end,
  }
  for event, listener in pairs(listeners) do
    dap.listeners.before[event][key] = function(member, ...)
      family[member] = family[member] or family[member.parent or false]
      if family[member] then
        listener(member, ...)
      end
    end
  end

  -- Scheduled twice, like nvim-dap's own handling, so that messages which came before the close are still handled.
  session.on_close[key] = vim.schedule_wrap(vim.schedule_wrap(function()
    for event in pairs(listeners) do
      dap.listeners.before[event][key] = nil
    end
    if not problem and not launched and not code then
      problem = ("The debug adapter %s ended before it started the tests. See :DapShowLog."):format(
        session.config.type
      )
    end
    follower.on_end(code or 0, problem)
  end))
end

---Ends the session and the program.
---@param session table
function M.stop(session)
  if session.closed then
    return
  elseif not session.initialized then
    -- The session may not be connected yet, and then has no program to end.
    return session:close()
  end
  local dap = require("dap")
  dap.set_session(session)
  dap.terminate({ hierarchy = true })
end

return M
