-- The strategy that runs a process under nvim-dap. `spec.strategy` is the debug configuration.
local Output = require("neotest.client.debug.output")
local sessions = require("neotest.client.debug.session")
local task = require("neotest.task")

---nvim-dap shows stack frames in a buffer of this type.
---@param position? neotest.Position
---@return string?
local function filetype_of(position)
  return position and position.type ~= "dir" and vim.filetype.match({ filename = position.path }) or nil
end

---@param spec { strategy: table, env?: table<string, string>, cwd?: string }
---@return table
local function configuration_of(spec)
  local shield = require("neotest.client.debug.literal").shield
  local given = spec.strategy
  local configuration = vim.tbl_extend("keep", given, { name = "Neotest", cwd = shield(spec.cwd) })
  configuration.before, configuration.after = nil, nil
  -- The reporter is told where to write by a variable, which the user's own must not displace.
  if spec.env and (given.env == nil or (type(given.env) == "table" and not given.env[1])) then
    configuration.env = vim.tbl_extend("keep", given.env or {}, shield(spec.env))
  end
  setmetatable(configuration, getmetatable(given))
  return given.before and given.before(configuration) or configuration
end

---@async
---@param spec { strategy?: table, env?: table<string, string>, cwd?: string }
---@param context { position?: neotest.Position }
---@return neotest.Process?
return function(spec, context)
  if vim.tbl_isempty(spec.strategy or {}) then
    return nil
  end
  task.leave_fast_event()
  local dap = require("neotest.client.debug").require_dap()
  local configuration = configuration_of(spec)
  local output, waiting = Output.new(), {}
  local session, code, problem

  ---@param exit_code integer
  ---@param reason? string
  local function finish(exit_code, reason)
    if code then
      return
    end
    code, problem = exit_code, reason
    output:close()
    local ok, err = pcall(spec.strategy.after or function() end)
    if not ok then
      require("neotest.notify").error("The debug configuration's `after` failed: " .. tostring(err))
    end
    for _, resume in ipairs(waiting) do
      resume()
    end
  end

  local function start()
    require("neotest.client.debug.start")(configuration, {
      filetype = filetype_of(context and context.position),
      is_cancelled = function()
        return code ~= nil
      end,
      on_failure = function(reason)
        finish(1, reason)
      end,
      on_session = function(new)
        session = new
        sessions.follow(new, {
          on_end = finish,
          on_output = function(text)
            output:write(text)
          end,
        })
      end,
    })
  end
  vim.schedule(function()
    local started, err = pcall(start)
    if not started then
      finish(1, tostring(err))
    end
  end)

  return {
    is_complete = function()
      return code ~= nil
    end,
    output = function()
      return output.path
    end,
    output_stream = function()
      return output:stream()
    end,
    attach = task.entry(function()
      dap.repl.open()
    end),
    stop = task.entry(function()
      if session then
        return sessions.stop(session)
      end
      finish(1, "The debug session was stopped before it began.")
    end),
    -- Raises an error if the tests did not finish, since any exit code would become a status.
    result = function()
      if not code then
        task.await(function(resume)
          table.insert(waiting, resume)
        end)
      end
      return problem and error(problem, 0) or code
    end,
  }
end
