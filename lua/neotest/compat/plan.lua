-- Turns a request to run into a Lua adapter's specs.
local Job = require("neotest.compat.job")
local config = require("neotest.config")
local guard = require("neotest.compat.guard")
local pace = require("neotest.pace")
local paths = require("neotest.paths")
local trees = require("neotest.compat.trees")
local wire = require("neotest.compat.wire")

---'shell' and 'shellcmdflag' as words. Quotes keep a path with spaces whole.
---@return string[]
local function shell_words()
  local line = ("%s %s"):format(vim.o.shell, vim.o.shellcmdflag):gsub('"(.-)"', function(quoted)
    return (quoted:gsub(" ", "\n"))
  end)
  return vim.tbl_map(function(word)
    return (word:gsub("\n", " "))
  end, vim.split(line, " +", { trimempty = true }))
end

---@param command any
---@param remote? boolean
---@return string[]? argv Nothing if it is not a command.
local function argv_of(command, remote)
  if type(command) == "string" and command:find("%S") then
    return vim.list_extend(remote and { "sh", "-c" } or shell_words(), { wire.text(command) })
  end
  local words = {}
  for index, word in ipairs(type(command) == "table" and command or {}) do
    words[index] = wire.text(word)
    if not words[index] then
      return nil
    end
  end
  return words[1] and words or nil
end

---Completes a spec as adapters and strategies expect to find it, and describes it for the host.
---@param job neotest.Job
---@param args table
---@return table spec A `LuaSpec` of src/adapters/lua/calls.ts.
local function describe(job, args)
  local spec = job.spec
  if type(spec) ~= "table" then
    error(("it returned a %s, not a spec"):format(type(spec)), 0)
  end
  if type(spec.strategy) ~= "function" then
    local own = type(spec.strategy) == "table" and spec.strategy or {}
    spec.strategy = vim.tbl_extend("force", own, config.strategies[args.strategy] or {})
  end
  local env = vim.tbl_extend("force", spec.env or {}, args.env or {})
  spec.env, spec.cwd = next(env) and env or nil, args.cwd or spec.cwd

  local in_editor = type(spec.strategy) == "function" or args.strategy ~= "integrated"
  local command = argv_of(spec.command, job.remote)
  if not command and not in_editor then
    error(("its command is %s, not a string or a list of strings"):format(vim.inspect(spec.command)), 0)
  end
  local variables = vim.empty_dict()
  for name, value in pairs(env) do
    variables[tostring(name)] = wire.text(type(value) == "boolean" and tostring(value) or value)
  end
  return {
    job = job.id,
    path = wire.text(job.path),
    lineage = job:lineage(),
    command = command or { job.entry.name },
    cwd = wire.text(paths.real(spec.cwd and spec.cwd ~= "" and spec.cwd or vim.fn.getcwd())),
    env = variables,
    in_editor = in_editor,
    streams = spec.stream ~= nil,
  }
end

---@async
---@param entry neotest.AdapterEntry
---@param params table Of `adapters.plan` in src/adapters/lua/calls.ts.
---@return { specs: table[], problems: string[] }
return function(entry, params)
  local run = require("neotest.mirror.runs").active[params.run or false]
  local suite = require("neotest.mirror").suites[("%s:%s"):format(entry.name, params.root)]
  local plan = { specs = {}, problems = {} }
  if not suite or (params.run and not run) then
    return plan
  end
  local args = run and run.args or { strategy = config.project_of(suite.root).default_strategy }
  local _, entries = trees.project(suite)
  local path_of = {}
  for path, node in pairs(entries) do
    path_of[node] = path
  end

  ---@param node neotest.Tree
  local function build(node)
    pace.breathe()
    if run and (run.stopped or run.ended) then
      return
    end
    local locals = { urgent = true, streams = {}, focus = run and run.focus, run = run }
    local ok, specs =
      guard.call(entry, "build_spec", { vim.tbl_extend("force", args, { tree = node }) }, locals)
    Job.close_with(run, locals.streams)
    if not ok then
      return table.insert(plan.problems, wire.text(specs))
    end
    for _, spec in ipairs(type(specs) == "table" and specs[1] and specs or { specs }) do
      local job = Job.new({
        entry = entry,
        run = run,
        spec = spec,
        node = node,
        path_of = path_of,
        remote = params.remote,
        sources = locals.streams,
        -- neotest-deno reads its output from the next temporary name after its own.
        output_alias = vim.fn.tempname(),
      })
      local valid, described = pcall(describe, job, args)
      local problem = not valid and wire.text(guard.blame(entry, "build_spec", described))
      table.insert(problem and plan.problems or plan.specs, problem or described)
    end
    if specs then
      return
    end
    -- The adapter cannot run this position in one spec, so a folder is split into its files, and a file into its
    -- tests.
    local position = node:data()
    if position.type == "test" then
      local cause = ("it gave no command for %s"):format(position.name)
      return table.insert(plan.problems, wire.text(guard.blame(entry, "build_spec", cause)))
    end
    for _, part in node:iter_nodes() do
      if part:data().type == (position.type == "dir" and "file" or "test") then
        build(part)
      end
    end
  end

  for _, target in ipairs(params.targets) do
    local node = trees.find(entries, target)
    if node then
      build(node)
    end
  end
  return plan
end
