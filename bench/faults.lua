-- Seeds one-line faults in a project, and holds what `run changed` chooses against a full run. Prints JSON.
---@type { runtimepath: string[], options: string, faults: integer, seed: integer }
local plan = vim.json.decode(vim.env.BENCH_PLAN)
vim.opt.runtimepath:append(plan.runtimepath)
local mutate = dofile(vim.fs.joinpath(plan.runtimepath[1], "bench", "mutate.lua"))
local host, neotest, task = require("neotest.host"), require("neotest"), require("neotest.task")

---@type neotest.Client
local client

---@async
---@param method string
---@param params? table
---@return any
local function ask(method, params)
  local err, value = host.call(method, params or vim.empty_dict())
  task.leave_fast_event()
  assert(not err, err)
  return value
end

---@async
---@param args table
---@param limit_ms integer
---@return boolean ended Else the fault has made an endless loop.
local function run_suite(args, limit_ms)
  local ended = true
  local timer = vim.defer_fn(function()
    ended = false
    neotest.run.stop({ suite = true })
  end, limit_ms)
  neotest.run.run(vim.tbl_extend("error", args, { suite = true }))
  task.leave_fast_event()
  timer:stop()
  return ended
end

---The failing tests, and the files or groups that failed by themselves. Each has the ids that would run it, or in it.
---@return table<string, string[]>
local function failures()
  local found = {}
  for _, adapter_id in ipairs(neotest.state.adapter_ids()) do
    local results = client:get_results(adapter_id)
    for _, node in neotest.state.positions(adapter_id):iter_nodes() do
      local id, ids = node:data().id, {}
      local result = results[id] or {}
      if result.status == "failed" and (result.errored or not node:children()[1]) then
        for _, position in node:iter() do
          ids[#ids + 1] = position.id
        end
        for parent in node:iter_parents() do
          ids[#ids + 1] = parent:data().id
        end
        found[id] = ids
      end
    end
  end
  return found
end

---The lines of source files, not of tests, that the suite runs.
---@async
---@return { path: string, row: integer }[]
local function candidates()
  local found = {}
  for _, row in ipairs(ask("coverage_report")) do
    local is_source = not row.folder and not row.path:sub(#vim.fn.getcwd() + 1):find("[/._]tests?[/._]")
    for _, line in ipairs(is_source and ask("coverage", { path = row.path }).lines or {}) do
      found[#found + 1] = line.hits > 0 and { path = row.path, row = line.line } or nil
    end
  end
  return found
end

---@async
---@param place { path: string, row: integer }
---@param healthy table<string, string[]> What fails with no fault.
---@param limit_ms integer
---@return table? trial Nothing if the line takes no fault, or the suite then never ends.
local function try(place, healthy, limit_ms)
  local lines = vim.fn.readfile(place.path, "b")
  local faulty = vim.list_slice(lines)
  faulty[place.row + 1] = mutate(lines[place.row + 1], place.path)
  if not faulty[place.row + 1] then
    return nil
  end
  vim.fn.writefile(faulty, place.path, "b")
  local ok, trial = pcall(function()
    local chosen, trial =
      {}, { tests = 0, total = 0, failed = 0, missed = {}, line = faulty[place.row + 1], place = place }
    for _, selection in ipairs(ask("changed").selections) do
      trial.tests, trial.total, trial.reasons =
        trial.tests + selection.tests, trial.total + selection.total, selection.reasons
      for _, id in ipairs(selection.ids) do
        chosen[id] = true
      end
    end
    if not run_suite({}, limit_ms) then
      return nil
    end
    for id, ids in pairs(failures()) do
      if not healthy[id] then
        trial.failed = trial.failed + 1
        trial.missed[#trial.missed + 1] = not vim.iter(ids):any(function(one)
          return chosen[one]
        end) and id or nil
      end
    end
    return trial
  end)
  vim.fn.writefile(lines, place.path, "b")
  return assert(ok, trial) and trial
end

---@async
---@return table[]
local function study()
  assert(ask("changed").files == 0, "the project has changes that are not committed")
  local began = vim.uv.now()
  run_suite({ coverage = true }, 600000)
  local limit_ms, healthy, places, trials = 10000 + 3 * (vim.uv.now() - began), failures(), candidates(), {}
  math.randomseed(plan.seed)
  while #trials < plan.faults and places[1] do
    trials[#trials + 1] = try(table.remove(places, math.random(#places)), healthy, limit_ms)
  end
  return trials
end

vim.notify = function() end
local options = assert(loadstring("return " .. plan.options))()
options.consumers = {
  study = function(given)
    client = given
  end,
}
neotest.setup(options)
vim.schedule(function()
  task.run(
    study,
    vim.schedule_wrap(function(ok, trials)
      (ok and io.stdout or io.stderr):write("\n", vim.json.encode(ok and { trials = trials } or trials), "\n")
      vim.cmd("qall!")
    end)
  )
end)
