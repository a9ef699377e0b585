local Queue = require("neotest.lib.queue")
local Stream = require("neotest.lib.file.stream")
local guard = require("neotest.compat.guard")
local pace = require("neotest.pace")
local results = require("neotest.compat.results")
local task = require("neotest.task")
local trees = require("neotest.compat.trees")
local wire = require("neotest.compat.wire")

local PAGE_RESULTS = 100
local OUTPUT_PIECE_BYTES = 16 * 1024
---A stream that asks for no more input in this time is not waited for.
local CATCH_UP = { every_ms = 10, times = 200 }

---One spec of a Lua adapter, from `build_spec` to `results`. The host knows it by its id.
---@class neotest.Job
---@field id integer
---@field entry neotest.AdapterEntry
---@field run? neotest.Run Absent for `:Neotest why`.
---@field spec neotest.RunSpec
---@field node neotest.Tree The adapter's own.
---@field path string Of the file or folder that is, or holds, the node.
---@field path_of table<neotest.Tree, string> The suite's files and folders.
---@field remote? boolean
---@field sources neotest.Source[] What its stream may be reading.
---@field feed? neotest.TextQueue The output as a strategy in the editor streams it.
---@field output? string The file with its output, once it has started.
---@field output_alias? string Where upstream would have put that file.
---@field private outbox table[]
---@field private taken integer
---@field private taker? fun()
---@field private streaming? boolean
---@field private concluding? boolean
---@field private done? boolean
local Job = {}
Job.__index = Job

---@type table<integer, neotest.Job>
Job.active = {}

---@type table<neotest.Run, neotest.Source[]>
local open_sources = {}
local last_id = 0

---Makes sure that streams end with the run, even if `results`, which would stop them, is never called.
---@param run? neotest.Run
---@param sources neotest.Source[]
function Job.close_with(run, sources)
  if run and not run.ended then
    open_sources[run] = vim.list_extend(open_sources[run] or {}, sources)
    return
  end
  for _, source in ipairs(sources) do
    source:close()
  end
end

---@param fields table
---@return neotest.Job
function Job.new(fields)
  last_id = last_id + 1
  local job = setmetatable(fields, Job)
  job.id, job.outbox, job.taken, job.sources = last_id, {}, 0, vim.list_slice(job.sources)
  local holder = job.node
  while not job.path_of[holder] do
    holder = holder._parent
  end
  job.path = job.path_of[holder]
  Job.active[job.id] = job.run and not job.run.ended and job or nil
  return job
end

---The positions from below the file down to the node.
---@return { id: string, row?: integer }[]
function Job:lineage()
  local steps, node = {}, self.node
  while not self.path_of[node] do
    local draft = trees.draft(node)
    table.insert(steps, 1, { id = draft.id, row = draft.range and draft.range[1] })
    node = node._parent
  end
  return steps
end

---@private
---@param id any
---@return string
function Job:host_id(id)
  return self.path_of[self.node:get_key(id) or false] or id
end

---@private
function Job:wake_taker()
  local taker = self.taker
  self.taker = nil
  return taker and taker()
end

---@private
---@async
---@param given table<string, any>
---@param final? true They are from `results`.
function Job:post(given, final)
  local suite = require("neotest.mirror").suites[self.run.adapter]
  -- The adapter may add to its table while this waits for its next slice.
  for _, id in ipairs(vim.tbl_keys(given)) do
    pace.breathe()
    local result = results.for_host(self:host_id(id), given[id])
    result.final = final
    if result.id and suite and not self.done then
      suite.extras[result.id] = results.extras(given[id])
      table.insert(self.outbox, result)
    end
  end
  self:wake_taker()
end

---The output that a strategy in the editor streams is what the adapter's stream expects, whatever is in its file.
---@return neotest.TextQueue?
function Job:open_feed()
  self.feed = self.feed or (self.spec.stream and not self.remote and Queue.new()) or nil
  return self.feed
end

---@param output string The file that the host writes the output to.
---@param in_editor boolean
function Job:start(output, in_editor)
  self.output = self.output or output
  if not self.spec.stream then
    return
  end
  local source = in_editor and self:open_feed() or Stream.new(output, OUTPUT_PIECE_BYTES)
  table.insert(self.sources, source)
  self.streaming = true
  task.run(function()
    task.locals({ streams = self.sources, run = self.run })
    local next_lines = require("neotest.lib.file").split_lines(function()
      pace.breathe()
      return source:read()
    end)
    for streamed in self.spec.stream(next_lines) do
      if self.concluding then
        return
      end
      self:post(streamed)
      pace.breathe()
    end
  end, function(ok, err)
    self.streaming = false
    -- Streams often fail on output that is not whole yet, and `results` has the last word anyway.
    return ok or require("neotest.logging").warn(guard.blame(self.entry, "stream", err))
  end)
end

---Lets the stream read what is left, since some adapters only hand back what it has gathered.
---@private
---@async
function Job:catch_up()
  for _, source in ipairs(self.sources) do
    source:wake()
  end
  local idle, last_reads = 0, nil
  while self.streaming and idle < CATCH_UP.times do
    local reads = 0
    for _, source in ipairs(self.sources) do
      if source:is_awaited() then
        return
      end
      reads = reads + source.reads
    end
    -- A stream that has read nothing after a moment gets its input from elsewhere.
    if reads == 0 and idle > 2 then
      return
    end
    idle, last_reads = reads == last_reads and idle + 1 or 0, reads
    task.sleep(CATCH_UP.every_ms)
  end
end

---@private
---@async
---@param code integer
---@return boolean ok, any results
function Job:call_results(code)
  self.concluding = true
  local result = { code = code, output = self.output }
  local is_linked = self.output and self.output_alias and vim.uv.fs_link(self.output, self.output_alias)
  local ok, given = guard.call(
    self.entry,
    "results",
    { self.spec, result, self.node },
    { run = self.run, urgent = true }
  )
  if is_linked then
    vim.uv.fs_unlink(self.output_alias)
  end
  return ok, given
end

---@private
---@async
---@return { parent: string, draft: table }[] added The nodes that the adapter has put into its tree during runs.
function Job:added_nodes()
  local added = {}
  for _, node in self.node:iter_nodes() do
    pace.breathe()
    for _, child in ipairs(node._children) do
      if not trees.outlined[child] and not self.path_of[child] then
        child._parent = node
        added[#added + 1] =
          { parent = wire.text(self.path_of[node] or node._data.id), draft = trees.draft(child) }
      end
    end
  end
  return added
end

---Asks the adapter for its results, which the host then takes.
---@async
---@param code integer
---@return { added?: table[], problem?: string }
function Job:finish(code)
  self:catch_up()
  local ok, given = self:call_results(code)
  if ok then
    ok, given = pcall(function()
      if type(given) ~= "table" then
        error(("it returned %s, not a table of results by id"):format(vim.inspect(given)), 0)
      end
      self:post(given, true)
      return self:added_nodes()
    end)
    given = ok and given or guard.blame(self.entry, "results", given)
  end
  self:close()
  return ok and { added = given } or { problem = wire.text(given) }
end

---The next results, as soon as there are any.
---@async
---@return { results: table[], done: boolean }
function Job:take()
  if self.taken == #self.outbox and not self.done then
    task.await(function(resume)
      self.taker = resume
    end)
  end
  local page = vim.list_slice(self.outbox, self.taken + 1, self.taken + PAGE_RESULTS)
  self.taken = self.taken + #page
  if self.taken == #self.outbox then
    self.outbox, self.taken = {}, 0
  end
  return { results = page, done = self.done == true and #self.outbox == 0 }
end

---@private
function Job:close()
  self.concluding, self.done = true, true
  Job.close_with(nil, self.sources)
  self:wake_taker()
end

require("neotest.events").on("run_finished", "compat.job", function(run)
  for id, job in pairs(Job.active) do
    if job.run == run then
      Job.active[id] = nil
      task.run(function()
        -- Adapters clean up in `results`, so it is called for a stopped process too. Its answer is ignored.
        if job.output and not job.concluding then
          job:call_results(143)
        end
        job:close()
      end)
    end
  end
  Job.close_with(nil, open_sources[run] or {})
  open_sources[run] = nil
end)

return Job
