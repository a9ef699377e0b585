-- Runs, stops and attaches to tests.
local config = require("neotest.config")
local host = require("neotest.host")
local last = require("neotest.consumers.run.last")
local mirror = require("neotest.mirror")
local notify = require("neotest.notify")
local paths = require("neotest.paths")
local profiles = require("neotest.config.profiles")
local target = require("neotest.consumers.run.target")
local task = require("neotest.task")

---@class neotest.run.RunArgs
---@field [1]? string A position's id, or a path. The position nearest to the cursor if absent.
---@field suite? boolean Run everything.
---@field adapter? string
---@field strategy? string|neotest.Strategy
---@field extra_args? string[]
---@field env? table<string, string>
---@field cwd? string
---@field concurrent? boolean|integer
---@field remote? table|false
---@field coverage? boolean
---@field update_snapshots? boolean
---@field trace? boolean Record the lines and values of the tests.
---@field unsaved? boolean Run the text of modified buffers.
---@field profile? string|false
---@field env_file? string|string[]
---@field count? integer
---@field until_failure? boolean
---@field rest? boolean `false` ends a run of what changed after its likely tests.
---@field package likely? table<string, string[]> By adapter id, the ids that run first.

local M = {}

---@type neotest.Client
local client

---@param args? string|neotest.run.RunArgs
---@return neotest.run.RunArgs
local function normalise(args)
  return type(args) == "string" and { args } or vim.tbl_extend("force", {}, args or {})
end

---What is to run depends on the buffers, so they are dealt with before it is chosen.
---@async
---@param args neotest.run.RunArgs
---@return neotest.run.RunArgs with_profile
local function prepare(args)
  task.leave_fast_event()
  local merged = profiles.apply(args, paths.of_buffer(0) or paths.real(vim.fn.getcwd()))
  require("neotest.client.unsaved").prepare_run(merged or args)
  return merged or args
end

---Runs positions with the arguments that `run.augment` makes of `args`.
---@async
---@param selection table<string, string[]> Position ids by adapter id.
---@param args neotest.run.RunArgs
function M.run_selection(selection, args)
  local adapter_id, ids = vim.spairs(selection)()
  local tree = config.run.augment and client:get_position(ids[1], { adapter = adapter_id })
  if tree then
    -- `augment` gets a copy, or what it adds in place would pile up with each `run_last`.
    local copy = normalise(args)
    copy.extra_args, copy.env = vim.deepcopy(args.extra_args), vim.deepcopy(args.env)
    local ok, augmented = pcall(config.run.augment, tree, copy)
    if not ok then
      return notify.error(("The option run.augment failed, so nothing was run: %s"):format(augmented))
    end
    args = type(augmented) == "table" and augmented or copy
  end
  client:run_positions(selection, args)
end

---The position that `args` refer to. With `store`, the request becomes the last run.
---@async
---@param args? string|neotest.run.RunArgs
---@param store? boolean
---@return neotest.Tree?
function M.get_tree_from_args(args, store)
  args = normalise(args)
  local tree, adapter_id = target.find(client, args)
  if tree and store then
    last.set({ id = tree:data().id, args = vim.tbl_extend("keep", args, { adapter = adapter_id }) })
  end
  return tree
end

---@async
---@param selections neotest.Selection[]
---@param args table
local function run_affected(selections, args)
  local ids, notice = require("neotest.consumers.run.affected").merge(selections)
  args[1], args.line, args.since = nil, nil, nil
  notify.info(notice)
  M.run_positions(ids, args)
end

---In a file that holds no tests, runs those that are known to lead to the cursor.
---@async
---@param place { path: string, row: integer }
---@param args neotest.run.RunArgs
---@return boolean ran
local function run_for_source(place, args)
  local selections = not mirror.find(place.path)
    and require("neotest.consumers.run.affected").ask("related", place, args.adapter)
  if not selections or not selections[1] or selections[1].blind then
    return false
  end
  run_affected(selections, args)
  return true
end

---What `run` would run. If that is nothing, the user is told why.
---@async
---@param args? string|neotest.run.RunArgs
---@param instead? fun(): boolean Tried first if there is nothing, and says whether it has answered.
---@return table<string, string[]>? selection, neotest.Tree? position, integer? cursor_row
function M.select(args, instead)
  args = normalise(args)
  local remote = prepare(args).remote
  local tree, adapter_id, reason, cursor_row = target.find(client, args)
  if tree and tree:data().type == "dir" and not args.adapter and not remote then
    task.leave_fast_event()
    local whole = paths.real(args.suite and vim.fn.getcwd() or args[1] or tree:data().path)
    host.show_error((host.call("ask_unlisted", { dir = whole, suite = args.suite, remote = remote })))
  end
  local dir = not tree and not args.adapter and (args.suite and vim.fn.getcwd() or args[1])
  if dir and host.is_running() and vim.fn.isdirectory(dir) == 1 then
    tree, adapter_id, reason = client:folder_to_run(dir)
  end
  if not tree or not adapter_id then
    if not (instead and host.is_running() and instead()) then
      host.show_error(reason)
    end
    return
  end
  return target.selection(client, tree, adapter_id, args), tree, cursor_row
end

---@param args? string|neotest.run.RunArgs
M.run = task.entry(function(args)
  args = normalise(args)
  task.leave_fast_event()
  if not args[1] and not args.suite then
    -- A profile may also say what to run.
    local aimed = profiles.apply(args, paths.of_buffer(0) or paths.real(vim.fn.getcwd())) or args
    args[1], args.suite, args.adapter = aimed[1], aimed.suite, aimed.adapter
  end
  local path = not args[1] and not args.suite and paths.of_buffer(0)
  local place = path and { path = path, row = vim.fn.line(".") - 1 }
  local selection, tree, cursor_row = M.select(args, place and function()
    task.leave_fast_event()
    place.text = require("neotest.client").modified_text(path)
    return run_for_source(place, args)
  end or nil)
  if not selection or not tree then
    return
  end
  local only = vim.tbl_count(selection) == 1 and next(selection) or nil
  local id = only and selection[only][1] or args[1] and paths.real_id(args[1]) or tree:data().id
  local cursor = cursor_row and { path = tree:data().path, row = cursor_row }
  last.set({ id = id, args = vim.tbl_extend("keep", args, { adapter = only }), cursor = cursor })
  args.cursor_row = cursor_row
  M.run_selection(selection, args)
end)

---Runs several positions as one request, in one process for each suite where its runner allows.
---@param selection table<string, string[]> Position ids by adapter id.
---@param args? neotest.run.RunArgs
M.run_positions = task.entry(function(selection, args)
  local adapter_id, ids = vim.spairs(selection)()
  if adapter_id then
    args = normalise(args)
    last.set({
      id = ids[1],
      args = vim.tbl_extend("keep", args, { adapter = adapter_id }),
      selection = selection,
    })
    M.run_selection(selection, args)
  end
end)

---Runs the tests of a line or of its function: the cursor's by default, or with only a path, the file's.
---@param args? string|neotest.run.RunArgs|{ line?: integer }
M.run_related = task.entry(function(args)
  args = normalise(args)
  prepare(args)
  local affected = require("neotest.consumers.run.affected")
  local place = affected.place(args)
  if not place then
    return notify.warn("This buffer is not a file. Open a source file, or name one.")
  end
  local selections, err = affected.ask("related", place, args.adapter)
  if not selections then
    return host.show_error(err --[[@as string]])
  elseif not selections[1] then
    return notify.info(("No test depends on %s."):format(vim.fs.basename(place.path)))
  end
  run_affected(selections, args)
end)

---Runs the tests that a change is likely to affect, and then all others that have no current result.
---@param args? neotest.run.RunArgs|{ since?: string }
M.run_changed = task.entry(function(args)
  args = normalise(args)
  prepare(args)
  local params = vim.tbl_extend("force", vim.empty_dict(), { since = args.since and tostring(args.since) })
  local selections, detail = require("neotest.consumers.run.affected").ask("changed", params, args.adapter)
  if not selections then
    return host.show_error(detail --[[@as string]])
  elseif not selections[1] then
    return notify.info(
      detail == 0 and ("Nothing differs from %s."):format(args.since or "HEAD")
        or "The changes affect no test."
    )
  end
  local roots = {}
  args[1], args.since, args.likely = nil, nil, {}
  for _, selection in ipairs(selections) do
    roots[selection.adapter] = { mirror.suites[selection.adapter].root }
    args.likely[selection.adapter] = selection.ids
  end
  M.run_positions(roots, args)
end)

---Runs every test whose latest result is a failure.
---@param args? neotest.run.RunArgs
M.run_failed = task.entry(function(args)
  local selection = target.failed(client, args and args.adapter)
  if not next(selection) then
    return host.is_running() and notify.info("No test has failed.")
  end
  M.run_positions(selection, args)
end)

---@param args? neotest.run.RunArgs Overrides those of the last run.
M.run_last = task.entry(function(args)
  local id, last_args, selection, cursor = last.get()
  if not id then
    return notify.info("No test has been run yet.")
  end
  args = vim.tbl_extend("keep", { id }, args or {}, last_args)
  args.cursor_row = cursor and cursor.row
  if cursor and not cursor.row then
    notify.warn("The line of the last run has changed since, so all of the group around it runs.")
  end
  if selection then
    -- After a restart the suites are not known yet.
    client:get_adapters()
  end
  selection = selection or M.select(args)
  return selection and M.run_selection(selection, args)
end)

---Runs a test that the user picks by name.
---@param args? string|neotest.FindArgs|neotest.run.RunArgs
M.find = task.entry(function(args)
  args = normalise(args)
  local test = require("neotest.client.find")(args, "Run test:")
  if test then
    args[1], args.adapter, args.text = test.id, test.adapter, nil
    M.run(args)
  end
end)

---Chooses the profile that runs use.
---@param name? string|false `false` for none. The user picks one if absent.
M.profile = task.entry(function(name)
  local profile = require("neotest.consumers.run.profile")
  return (name == nil and profile.pick or profile.choose)(name)
end)

---@return string? name
function M.get_profile()
  return profiles.chosen
end

---The last outcomes of the tests at and below a position. With no callback, they are shown.
---@param args? string|{ [1]?: string, adapter?: string, suite?: boolean }
---@param callback? fun(tests: neotest.TestHistory[])
M.history = task.entry(function(args, callback)
  task.leave_fast_event()
  local tree, adapter_id, err = target.find(client, normalise(args))
  local found
  if tree then
    err, found = host.call("history", { adapter = adapter_id, id = tree:data().id })
  end
  host.show_error(not found and err or nil)
  if callback then
    callback(found and found.tests or {})
  elseif tree and found and found.total == 0 then
    notify.info(("%s has no history yet."):format(tree:data().name))
  elseif tree and found then
    require("neotest.consumers.run.history")(tree:data().name, found.tests, found.total)
  end
end)

---Forgets results, stored ones too: all of them, or those of one adapter or at and below one position.
---@param args? string|{ [1]?: string, adapter?: string }
M.clear = task.entry(function(args)
  args = normalise(args)
  local params = { adapter = args.adapter }
  if args[1] then
    local tree, _, reason = target.find(client, args)
    if not tree then
      return host.show_error(reason)
    end
    params.id = tree:data().id
  else
    -- Stored results come back as their files are found.
    client:get_adapters()
  end
  host.show_error(host.is_running() and host.call("clear", params) or nil)
end)

---@param args? string|neotest.run.ActiveArgs
M.stop = task.entry(function(args)
  require("neotest.consumers.run.active").stop(client, normalise(args))
end)

---@param args? string|neotest.run.ActiveArgs
M.attach = task.entry(function(args)
  require("neotest.consumers.run.active").attach(client, normalise(args))
end)

---@return string[] adapter_ids
function M.adapters()
  return mirror.adapter_ids()
end

---@return string? position_id, neotest.run.RunArgs? args
function M.get_last_run()
  return last.peek()
end

return setmetatable(M, {
  __call = function(_, given)
    client = given
    return M
  end,
})
