-- The editor's half of bench/watch.mjs. It prints its timings, and then idles with the watch on.
vim.opt.runtimepath:prepend(vim.env.BENCH_ROOT)
vim.notify = function(text, level)
  if level and level >= vim.log.levels.WARN then
    io.stderr:write(text, "\n")
    vim.cmd.cquit()
  end
end

local events = require("neotest.events")
local neotest = require("neotest")
local task = require("neotest.task")

---@async
---@return integer files How many are watched.
local function settle()
  local heading
  repeat
    task.await(function(resume)
      vim.defer_fn(resume, 300)
    end)
    heading = neotest.watch.explain(".")[1]
  until not heading:find("at work", 1, true)
  return tonumber(heading:match("(%d+) files"))
end

---@async
---@param write fun(text: string)
---@return number[] milliseconds
local function time_to_start(write)
  local times = {}
  for sample = 1, tonumber(vim.env.BENCH_SAMPLES) do
    local began = vim.uv.hrtime()
    task.await(function(resume)
      events.on("process_started", "bench", resume)
      write(("# %d"):format(began))
    end)
    times[sample] = (vim.uv.hrtime() - began) / 1e6
    events.off("bench")
    settle()
  end
  return times
end

task.run(function()
  neotest.watch.watch("test_a.py")
  local figures = { files = settle() }
  figures.outside = time_to_start(function(text)
    vim.fn.writefile({ text }, vim.env.BENCH_FILE)
  end)
  vim.cmd.edit(vim.env.BENCH_FILE)
  figures.inside = time_to_start(function(text)
    vim.api.nvim_buf_set_lines(0, 0, -1, false, { text })
    vim.cmd("silent write")
  end)
  figures.pids = { vim.fn.getpid(), select(2, require("neotest.host").call("ping", {})).pid }
  io.stdout:write(vim.json.encode(figures), "\n")
  io.stdout:flush()
end)
