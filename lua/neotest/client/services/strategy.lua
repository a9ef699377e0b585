-- Runs a process for the host with a strategy written in Lua.
local host = require("neotest.host")
local task = require("neotest.task")

local M = {}

---@class neotest.Process
---@field output async fun(): string The path of a file that holds the output.
---@field output_stream? async fun(): (async fun(): string?)
---@field is_complete fun(): boolean
---@field result async fun(): integer Waits for the exit code.
---@field attach async fun()
---@field stop async fun()

---@alias neotest.Strategy async fun(spec: table, context: table): neotest.Process?

-- Small enough that no message holds up the editor.
local CHUNK_BYTES = 256 * 1024

---The running processes, by the host's number for them.
---@type table<integer, neotest.Process>
M.instances = {}

---Processes whose strategy is still starting, and whether they have been stopped meanwhile.
---@type table<integer, boolean>
local stopped_early = {}

---@param strategy string|neotest.Strategy
---@return neotest.Strategy
local function resolve(strategy)
  if type(strategy) ~= "string" then
    return strategy
  end
  local found, loaded = pcall(require, "neotest.client.strategies." .. strategy)
  local module = "neotest.client.strategies." .. strategy
  if not found and tostring(loaded):find(("module '%s' not found"):format(module), 1, true) then
    error(("There is no strategy named %s: no plugin provides %s."):format(strategy, module), 0)
  end
  return found and loaded or error(loaded, 0)
end

---@async
---@param process integer
---@param data string
local function forward(process, data)
  task.leave_fast_event()
  for from = 1, #data, CHUNK_BYTES do
    host.notify(
      "output",
      { process = process, data = vim.base64.encode(data:sub(from, from + CHUNK_BYTES - 1)) }
    )
  end
end

---Passes on the output as it comes, and gives the exit code.
---@async
---@param process integer
---@param instance neotest.Process
---@param feed? neotest.TextQueue Also gets what is streamed.
---@return integer
local function follow(process, instance, feed)
  local streamed, ended = 0, false
  if instance.output_stream then
    -- Many streams never end, so nothing waits for this task.
    task.run(function()
      for data in instance.output_stream() do
        if feed then
          feed:put(data)
        elseif ended then
          return
        end
        if not ended then
          streamed = streamed + #data
          forward(process, data)
        end
      end
    end)
  end
  local code = instance.result()
  ended = true
  local path = instance.output()
  local file = path and io.open(path, "rb")
  if file then
    file:seek("set", streamed)
    for data in file:lines(CHUNK_BYTES) do
      forward(process, data)
      require("neotest.pace").breathe()
    end
    file:close()
  end
  return tonumber(code) or 1
end

---@async
---@param params table A `StrategyStart` of src/run/types.ts.
---@return integer code
function M.run(params)
  local run = require("neotest.mirror.runs").active[params.run]
  local suite = require("neotest.mirror").suites[run.adapter]
  local strategy = run.args.strategy
  local spec = {
    command = params.command,
    cwd = params.cwd,
    env = next(params.env or {}) and params.env or nil,
    strategy = vim.deepcopy(require("neotest.config").strategies[strategy] or {}),
  }
  local node = suite.tree:get_key(params.id) or suite.tree
  local context = { position = node:data(), adapter = require("neotest.config.adapters").of_suite(suite) }
  local job = params.strategy and params.strategy.job
  job = job and require("neotest.compat.job").active[job]
  if job then
    -- A Lua adapter's strategy gets the adapter's own spec. In a remote run, its command is the one that reaches the
    -- remote host.
    local wrapped = { command = spec.command, cwd = spec.cwd, env = spec.env }
    -- The variables of an `env_file` are known only to the host.
    job.spec.env = not job.remote and spec.env or job.spec.env
    spec = job.remote and vim.tbl_extend("force", job.spec, wrapped) or job.spec
    strategy = type(spec.strategy) == "function" and spec.strategy or strategy
    context.position = job.node:data()
  end

  stopped_early[params.process] = false
  local ok, outcome = pcall(function()
    if job and job.remote and strategy == "dap" then
      local refusal =
        "Remote %s tests cannot be debugged. Run them without the debugger, or with remote = false."
      error(refusal:format(suite.name), 0)
    end
    if params.strategy and params.strategy.debug then
      spec.strategy = require("neotest.client.debug").configuration(params.strategy.debug, suite, node)
    end
    local instance = resolve(strategy)(spec, context)
    if not instance then
      error(("The %s adapter does not support the chosen strategy."):format(suite.name), 0)
    end
    M.instances[params.process] = instance
    if stopped_early[params.process] then
      instance.stop()
    end
    local code = follow(params.process, instance, job and job:open_feed())
    if job and not job.remote then
      job.output = instance.output() or job.output
    end
    return code
  end)
  M.instances[params.process], stopped_early[params.process] = nil, nil
  return ok and outcome or error(outcome, 0)
end

---@async
---@param params { process: integer }
function M.stop(params)
  if M.instances[params.process] then
    M.instances[params.process].stop()
  elseif stopped_early[params.process] ~= nil then
    stopped_early[params.process] = true
  end
end

return M
