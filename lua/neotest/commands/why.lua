-- :Neotest why
local Canvas = require("neotest.ui.canvas")
local host = require("neotest.host")
local look = require("neotest.ui.look")
local mirror = require("neotest.mirror")
local paths = require("neotest.paths")
local task = require("neotest.task")

local MAX_REASONS = 50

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
      local verdict = (" %s %s it: "):format(claim.adapter, claim.claimed and "took" or "left")
      add({ "  " }, look.icon(claim.claimed and "passed" or "skipped"), { verdict .. claim.reason })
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
    section(explanation.source and "Tests of its own" or "Problem")
    add_text(problem, not explanation.source and groups.errored or nil)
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

---@param title string
---@param selections? neotest.Selection[]
---@return neotest.Line[]
local function describe_choice(title, selections)
  local groups, lines = require("neotest.ui.highlights")(), {}
  for _, selection in ipairs(selections or {}) do
    local suite = mirror.suites[selection.adapter]
    local share = ("%d of %s"):format(selection.tests, look.counted(selection.total, "test"))
    local where = #selections > 1
        and suite
        and (" in %s (%s)"):format(look.path(suite.root), selection.adapter:match("^[^:]*"))
      or ""
    vim.list_extend(
      lines,
      { Canvas.line({}), Canvas.line({ { title, groups.adapter_name }, { ": " .. share .. where } }) }
    )
    for _, reason in ipairs(vim.list_slice(selection.reasons, 1, MAX_REASONS)) do
      lines[#lines + 1] = Canvas.line({ { ("  %d because %s"):format(reason.tests, reason.reason) } })
      for _, example in ipairs(reason.examples) do
        lines[#lines + 1] = Canvas.line({ { "    " .. example, groups.detail } })
      end
    end
    if title == "run changed" and selection.rest > 0 then
      lines[#lines + 1] =
        Canvas.line({ { ("  then %d more that have no current result"):format(selection.rest) } })
    end
  end
  return lines
end

---@async
---@param place? table Where related tests are to be looked for.
---@param args { adapter?: string, since?: string }
---@return neotest.Line[]
local function describe_choices(place, args)
  local affected = require("neotest.consumers.run.affected")
  local related = place and affected.ask("related", place, args.adapter)
  local changed, err =
    affected.ask("changed", vim.tbl_extend("force", vim.empty_dict(), { since = args.since }), args.adapter)
  -- A project need not be in git, unless the user asked about a commit.
  if not changed and args.since then
    host.show_error(err --[[@as string]])
  end
  task.leave_fast_event()
  return vim.list_extend(describe_choice("run related", related), describe_choice("run changed", changed))
end

---@param args { [1]?: string, adapter?: string, since?: string, profile?: string|false }
return task.entry(function(args)
  -- Asked from its own window, it explains the same place again.
  if vim.bo.filetype == "neotest-why" then
    pcall(vim.api.nvim_win_close, 0, true)
  end
  local file = not args[1] and paths.of_buffer(0) or nil
  local path = file or paths.real_id(args[1] or vim.fn.getcwd())
  local place = {
    path = path,
    row = file and vim.fn.line(".") - 1,
    text = file and require("neotest.client").modified_text(file),
    adapter = args.adapter,
    profile = args.profile,
  }
  local err, explanation = host.call("explain", place)
  if err then
    return host.show_error(err)
  end
  local watch = require("neotest.consumers").public.watch
  local watching = watch and watch.explain and watch.explain(path) or {}
  task.leave_fast_event()
  local lines = describe(explanation, watching)
  local float = require("neotest.ui.float").page(look.path(path), "neotest-why", lines)
  -- These wait for the whole project, so they are added to what is already shown.
  local is_source = not explanation.position and vim.fn.filereadable(path) == 1
  local choices = describe_choices(is_source and place or nil, args)
  -- For a source file they are the answer, so they come first, with their empty line after them.
  if is_source and choices[1] then
    table.insert(choices, table.remove(choices, 1))
  end
  float:append(choices, is_source)
end)
