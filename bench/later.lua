-- The editor's half of bench/later.mjs: runs the passing test at the cursor several times. Prints JSON.
---@type { runtimepath: string[], file: string, runs: integer, pause_ms: integer }
local plan = vim.json.decode(vim.env.BENCH_PLAN)
vim.opt.runtimepath:append(plan.runtimepath)

vim.notify = function(text, level)
  io.stderr:write(text, "\n")
  if level == vim.log.levels.ERROR then
    vim.cmd.cquit()
  end
end

local times = {}
local began = 0

local function run()
  began = vim.uv.hrtime()
  require("neotest").run.run()
end

---@param client neotest.Client
local function timer_consumer(client)
  client.listeners.results = function(_, results, partial)
    if partial then
      return
    end
    table.insert(times, (vim.uv.hrtime() - began) / 1e6)
    local passed = vim.iter(results):any(function(id, result)
      return id:find("[Pp]asses$") ~= nil and result.status == "passed"
    end)
    if not passed then
      io.stderr:write("The test did not pass: ", vim.inspect(results))
      vim.cmd.cquit()
    elseif #times < plan.runs then
      vim.defer_fn(run, plan.pause_ms)
    else
      io.stdout:write("\n", vim.json.encode({ run_ms = times }), "\n")
      vim.cmd("qall!")
    end
  end
end

vim.schedule(function()
  require("neotest").setup({ consumers = { timer = timer_consumer } })
  vim.cmd.edit(plan.file)
  vim.fn.search([[\cpasses]])
  run()
end)
