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
---@param milliseconds integer
local function pause(milliseconds)
  task.await(function(resume)
    vim.defer_fn(resume, milliseconds)
  end)
end

---@async
---@return integer files How many are watched.
local function settle()
  local heading
  repeat
    pause(300)
    heading = neotest.watch.explain(".")[1]
  until not heading:find("at work", 1, true)
  return tonumber(heading:match("(%d+) files"))
end

---@async
---@param write fun(text: string)
---@return { start: number[], result: number[] } milliseconds
local function time_from(write)
  local times = { start = {}, result = {} }
  for sample = 1, tonumber(vim.env.BENCH_SAMPLES) do
    pause(tonumber(vim.env.BENCH_PAUSE_MS))
    local began = vim.uv.hrtime()
    task.await(function(resume)
      events.on("process_started", "bench", function()
        times.start[sample] = (vim.uv.hrtime() - began) / 1e6
      end)
      events.on("run_finished", "bench", function()
        times.result[sample] = (vim.uv.hrtime() - began) / 1e6
        resume()
      end)
      write(("# %d"):format(began))
    end)
    events.off("bench")
    settle()
  end
  return times
end

task.run(function()
  neotest.watch.watch("test_a.py")
  local figures = { files = settle() }
  figures.outside = time_from(function(text)
    vim.fn.writefile({ text }, vim.env.BENCH_FILE)
  end)
  vim.cmd.edit(vim.env.BENCH_FILE)
  figures.inside = time_from(function(text)
    vim.api.nvim_buf_set_lines(0, 0, -1, false, { text })
    vim.cmd("silent write")
  end)
  figures.pids = { vim.fn.getpid(), select(2, require("neotest.host").call("ping", {})).pid }
  io.stdout:write(vim.json.encode(figures), "\n")
  io.stdout:flush()
end)
