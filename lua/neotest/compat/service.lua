-- What the host asks of the Lua adapters. src/adapters/lua/calls.ts has the shapes.
local Job = require("neotest.compat.job")
local by_handle = require("neotest.config.adapters").by_handle
local claims = require("neotest.compat.claims")
local task = require("neotest.task")

local M = {}

---@async
---@param params { handle: integer, epoch: integer, dir: string }
---@return string?
function M.root(params)
  return claims.root(by_handle[params.handle], params.epoch, params.dir)
end

---@async
---@param params { handle: integer, epoch: integer, paths: string[], contested?: boolean }
---@return table[]
function M.claim(params)
  task.locals({ urgent = #params.paths == 1 })
  return claims.claim(by_handle[params.handle], params.epoch, params.paths, params.contested)
end

---@async
---@param params { handle: integer, sources: { path: string, text?: string, urgent?: boolean }[] }
---@return table[]
function M.discover(params)
  local outlines, taken = {}, 0
  local function work()
    while taken < #params.sources do
      taken = taken + 1
      local index, source = taken, params.sources[taken]
      task.locals({ urgent = source.urgent })
      outlines[index] = require("neotest.compat.trees").discover(by_handle[params.handle], source)
    end
  end
  -- Some adapters start a process for each file, and their users set this option to limit them.
  local concurrent = require("neotest.config").project_of(params.sources[1].path).discovery.concurrent
  local workers = {}
  for index = 1, concurrent >= 1 and concurrent or vim.uv.available_parallelism() + 4 do
    workers[index] = work
  end
  task.all(workers)
  return outlines
end

---@async
---@param params table
---@return table
function M.plan(params)
  task.locals({ urgent = true })
  return require("neotest.compat.plan")(by_handle[params.handle], params)
end

---@param params { job: integer, output: string, in_editor: boolean }
function M.start(params)
  local job = Job.active[params.job]
  if job then
    job:start(params.output, params.in_editor)
  end
end

---@async
---@param params { job: integer, code: integer }
---@return table
function M.finish(params)
  task.locals({ urgent = true })
  return Job.active[params.job]:finish(params.code)
end

---@async
---@param params { job: integer }
---@return table
function M.take(params)
  local job = Job.active[params.job]
  return job and job:take() or { results = {}, done = true }
end

return M
