-- Times one scenario through the public API alone, so that it measures upstream too. Prints JSON.
---@class bench.Plan
---@field scenario "discover"|"run"|"file"|"suite"
---@field runtimepath string[]
---@field options string
---@field file? string
---@field runs? integer
---@field args? table Those of the runs.
---@field lines? table<string, { [1]: string, [2]: integer }> Whose tests to ask for at the end, by the figure's name.

---@type bench.Plan
local plan = vim.json.decode(vim.env.BENCH_PLAN)
vim.opt.runtimepath:append(plan.runtimepath)

local figures = { stall_ms = 0, run_ms = {} }
local began = 0

---@return number
local function clock()
  return vim.uv.hrtime() / 1e6
end

---The most memory that a process has had, where the system says.
---@param pid integer
---@return number?
local function peak_mb(pid)
  local file = io.open(("/proc/%d/status"):format(pid))
  local kilobytes = file and file:read("*a"):match("VmHWM:%s*(%d+)")
  return kilobytes and kilobytes / 1024
end

local function finish()
  local name, line = next(plan.lines or {})
  if name then
    plan.lines[name], began = nil, clock()
    return require("neotest").coverage.tests(line[1], line[2], function(ids)
      figures[name], figures[name:gsub("_ms$", "_tests")] = clock() - began, #ids
      vim.defer_fn(finish, 100)
    end)
  end
  figures.editor_mb, figures.host_mb, figures.tests = peak_mb(vim.fn.getpid()), 0, 0
  for _, child in ipairs(vim.api.nvim_get_proc_children(vim.fn.getpid())) do
    figures.host_mb = figures.host_mb + (peak_mb(child) or 0)
  end
  local state = require("neotest").state
  for _, adapter_id in ipairs(state.adapter_ids()) do
    figures.tests = figures.tests + state.status_counts(adapter_id).total
  end
  io.stdout:write("\n", vim.json.encode(figures), "\n")
  vim.cmd("qall!")
end

local function run()
  began = clock()
  require("neotest").run.run(plan.scenario == "file" and plan.file or plan.args)
end

---@param client neotest.Client
local function timer_consumer(client)
  local discovered = false
  -- Drawing goes on for a moment after the last event, and its stalls count too.
  local function proceed()
    if #figures.run_ms >= (plan.runs or 0) then
      vim.defer_fn(finish, 300)
    elseif discovered then
      vim.defer_fn(run, 300)
    end
  end
  client.listeners.started = function()
    figures.discovered_ms, discovered = clock() - began, true
    if plan.scenario ~= "run" or (#figures.run_ms > 0 and plan.runs > 1) then
      proceed()
    end
  end
  client.listeners.results = function(_, _, partial)
    if not partial then
      table.insert(figures.run_ms, clock() - began)
      proceed()
    end
  end
end

-- The longest gap between the ticks of a fast timer is the longest that a key would have waited.
local function measure_stalls()
  local previous = clock()
  assert(vim.uv.new_timer()):start(1, 1, function()
    local tick = clock()
    figures.stall_ms, previous = math.max(figures.stall_ms, tick - previous), tick
  end)
end

local function start()
  local before = clock()
  vim.cmd.runtime("plugin/neotest.lua")
  local options = assert(loadstring("return " .. plan.options))()
  options.consumers = { timer = timer_consumer }
  require("neotest").setup(options)
  figures.setup_ms = clock() - before
  if plan.file then
    vim.cmd.edit(vim.fn.fnameescape(plan.file))
  end
  measure_stalls()
  began = clock()
  if plan.scenario == "run" then
    run()
  else
    require("neotest").summary.open()
  end
end

vim.api.nvim_create_autocmd("VimEnter", { callback = vim.schedule_wrap(start) })
