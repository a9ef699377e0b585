-- Asks the host to start and stop runs.
local config = require("neotest.config")
local host = require("neotest.host")
local mirror = require("neotest.mirror")
local profiles = require("neotest.config.profiles")
local runs = require("neotest.mirror.runs")

local M = {}

---@param args table
---@return table
function M.host_args(args)
  local as_data = require("neotest.host.settings").as_data
  return {
    extra_args = type(args.extra_args) == "table" and as_data(args.extra_args) or { args.extra_args },
    env = as_data(args.env),
    env_file = as_data(args.env_file or nil),
    count = as_data(args.count or nil),
    until_failure = args.until_failure and true or nil,
    cwd = args.cwd and require("neotest.paths").real(args.cwd),
    concurrent = args.concurrent,
    coverage = args.coverage and true or nil,
    update_snapshots = args.update_snapshots and true or nil,
    logs = config.values.enabled and config.values.logs or nil,
    trace = args.trace and true or nil,
    inspect = type(args.inspect) == "table" and args.inspect or nil,
    unsaved = args.unsaved and true or nil,
    cursor_row = args.cursor_row,
    rest = args.rest ~= false,
    watch = args.watch,
    strategy = type(args.strategy) == "string" and args.strategy or "custom",
    remote = as_data(args.remote),
  }
end

---@param adapter_id string
---@param ids string[]
---@param args table
---@param opts? { batch?: integer, on_finish?: fun(run: neotest.Run) }
---@return neotest.Run
function M.start(adapter_id, ids, args, opts)
  opts = opts or {}
  local root = mirror.suites[adapter_id] and mirror.suites[adapter_id].root
  local merged, problem = profiles.apply(args, root or "")
  args = vim.tbl_extend("keep", merged or args, { strategy = config.project_of(root or "").default_strategy })
  local params = { adapter = adapter_id, ids = ids, args = M.host_args(args) }
  params.args.likely = args.likely and (args.likely[adapter_id] or {})
  local run = runs.add(adapter_id, ids, args, opts.batch)
  params.run, params.args.request = run.id, run.batch
  local function finish(err)
    host.show_error(err)
    require("neotest.client.reload")(run)
    require("neotest.client.verdict")(run)
    runs.finish(run)
    if opts.on_finish then
      opts.on_finish(run)
    end
  end
  local function send()
    require("neotest.client.unsaved").prepare_run(args)
    host.request("run", params, finish)
  end
  if problem then
    vim.schedule_wrap(finish)(problem)
  elseif vim.in_fast_event() then
    vim.schedule(send)
  else
    send()
  end
  return run
end

---@param run neotest.Run
function M.stop(run)
  run.stopped = true
  host.notify("stop", { run = run.id })
end

return M
