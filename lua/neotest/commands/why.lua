-- :Neotest why
local Canvas = require("neotest.ui.canvas")
local host = require("neotest.host")
local look = require("neotest.ui.look")
local mirror = require("neotest.mirror")
local paths = require("neotest.paths")
local task = require("neotest.task")

---@param explanation table An `Explanation` of src/host/protocol.ts.
---@param watching string[]
---@return neotest.Line[]
local function describe(explanation, watching)
  local groups, lines = require("neotest.ui.highlights")(), {}
  local function add(...)
    lines[#lines + 1] = Canvas.line({ ... })
  end
  local function section(title)
    lines[#lines + 1] = #lines > 0 and Canvas.line({}) or nil
    add({ title, groups.adapter_name })
  end
  local function add_text(text, group)
    for line in vim.gsplit(text, "\n") do
      add({ "  " .. line, group })
    end
  end

  local foreign = {}
  if #explanation.claims > 0 then
    section("Adapters")
  end
  for _, claim in ipairs(explanation.claims) do
    if claim.foreign then
      foreign[#foreign + 1] = claim.adapter
    else
      local verdict = (" %s %s it: "):format(claim.adapter, claim.taken and "took" or "left")
      add({ "  " }, look.icon(claim.taken and "passed" or "skipped"), { verdict .. claim.reason })
      if claim.root then
        add({ "    root: ", groups.detail }, { claim.root, groups.dir })
      end
    end
  end
  if #foreign > 0 then
    add_text("Not their kind of file: " .. table.concat(foreign, ", "), groups.detail)
  end

  local position = explanation.position
  local suite = position and mirror.suites[position.adapter]
  for _, problem in pairs({ explanation.problem, suite and suite.problems[explanation.path] }) do
    section("Problem")
    add_text(problem, groups.errored)
  end
  local node = position and mirror.find(position.id, position.adapter)
  for _, planned in ipairs(explanation.commands) do
    section("Command for " .. (node and node:data().name or position.id))
    add_text(planned.command)
    add({ "  in ", groups.detail }, { planned.cwd, groups.dir })
    for name, value in vim.spairs(planned.env) do
      add_text(("with %s=%s"):format(name, value), groups.detail)
    end
    for _, note in ipairs(planned.notes) do
      add_text(note, groups.detail)
    end
  end
  if #watching > 0 then
    section("Watching")
    add_text(table.concat(watching, "\n"))
  end
  return lines
end

---@param args { [1]?: string, adapter?: string }
return task.entry(function(args)
  local file = not args[1] and paths.of_buffer(0) or nil
  local path = file or paths.real_id(args[1] or vim.fn.getcwd())
  local err, explanation = host.call("explain", {
    path = path,
    row = file and vim.fn.line(".") - 1,
    text = file and require("neotest.client").modified_text(file),
    adapter = args.adapter,
  })
  if err then
    return host.show_error(err)
  end
  local watch = require("neotest.consumers").public.watch
  local watching = watch and watch.explain and watch.explain(path) or {}
  task.leave_fast_event()
  require("neotest.ui.float").page(look.path(path), "neotest-why", describe(explanation, watching))
end)
