-- The editor's half of bench/changes.mjs. Prints JSON.
---@type { scenario: "edit"|"dim", runtimepath: string[], options: string, file: string, saves: integer, pause_ms: integer }
local plan = vim.json.decode(vim.env.BENCH_PLAN)
vim.opt.runtimepath:append(plan.runtimepath)
local neotest = require("neotest")

local LIMIT_MS = 240000

---@return number
local function clock()
  return vim.uv.hrtime() / 1e6
end

---The CPU time of all of the host's threads. Its children, the runners, are not in it.
---@return number
local function host_cpu_ms()
  local total = 0
  for _, pid in ipairs(vim.api.nvim_get_proc_children(vim.fn.getpid())) do
    for thread in vim.fs.dir(("/proc/%d/task"):format(pid)) do
      total = total
        + vim.fn.readfile(("/proc/%d/task/%s/schedstat"):format(pid, thread))[1]:match("%d+") / 1e6
    end
  end
  return total
end

---Waits for the end of the host's work in the background, such as its first walk.
local function wait_until_idle()
  repeat
    local before = host_cpu_ms()
    vim.wait(plan.pause_ms)
  until host_cpu_ms() - before < 5
end

---@param args? table
local function run(args)
  local ended = false
  require("neotest.events").on("run_finished", "bench", function()
    ended = true
  end)
  neotest.run.run(args)
  assert(vim.wait(LIMIT_MS, function()
    return ended
  end))
end

---@return neotest.Counts[] counts Those of every folder and file.
---@return neotest.Counts root
local function counts()
  local _, suite = next(require("neotest.mirror").suites)
  return vim.tbl_values(suite.counts), suite.counts[suite.root]
end

local scenarios = {}

function scenarios.edit()
  run()
  wait_until_idle()
  local cpu_ms = {}
  for save = 1, plan.saves do
    local before = host_cpu_ms()
    vim.fn.append("$", "# " .. save)
    vim.cmd("silent write")
    run()
    vim.wait(plan.pause_ms)
    cpu_ms[save] = host_cpu_ms() - before
    local _, root = counts()
    assert(root.passed == 1 and root.stale == 0, "the test has no current pass")
  end
  return { cpu_ms = cpu_ms }
end

---@param stale boolean
---@return number ms From the save until every result in the editor has that mark.
local function save_until(stale)
  local began, ended = clock(), nil
  require("neotest.events").on("changed", "bench", function()
    local all = counts()
    local is_done = vim.iter(all):all(function(one)
      return one.stale == (stale and one.passed or 0)
    end)
    ended = ended or is_done and clock() or nil
  end)
  vim.cmd("silent write")
  assert(vim.wait(LIMIT_MS, function()
    return ended ~= nil
  end))
  return ended - began
end

function scenarios.dim()
  neotest.summary.open()
  run({ suite = true })
  wait_until_idle()
  local figures, previous, stall_ms =
    { tests = select(2, counts()).passed, dim_ms = {}, stall_ms = {} }, clock(), 0
  assert(vim.uv.new_timer()):start(1, 1, function()
    stall_ms, previous = math.max(stall_ms, clock() - previous), clock()
  end)
  for save = 1, plan.saves do
    stall_ms = 0
    vim.fn.append("$", "# edited")
    figures.dim_ms[save] = save_until(true)
    vim.wait(plan.pause_ms)
    figures.stall_ms[save] = stall_ms
    vim.cmd("$delete")
    save_until(false)
    vim.wait(plan.pause_ms)
  end
  return figures
end

vim.notify = function() end
local function start()
  neotest.setup(assert(loadstring("return " .. plan.options))())
  vim.cmd.edit(plan.file)
  local ok, figures = pcall(scenarios[plan.scenario]);
  (ok and io.stdout or io.stderr):write("\n", vim.json.encode(figures), "\n")
  vim.cmd("qall!")
end

vim.api.nvim_create_autocmd("VimEnter", { callback = start, nested = true })
