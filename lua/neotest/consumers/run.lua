-- Runs, stops and attaches to tests.
local config = require("neotest.config")
local host = require("neotest.host")
local mirror = require("neotest.mirror")
local notify = require("neotest.notify")
local paths = require("neotest.paths")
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

local M = {}

---@type neotest.Client
local client

---@type { [1]: string, [2]: neotest.run.RunArgs }?
local last_run

---@param args? string|neotest.run.RunArgs
---@return neotest.run.RunArgs
local function normalise(args)
  return type(args) == "string" and { args } or vim.tbl_extend("force", {}, args or {})
end

---@async
---@param args neotest.run.RunArgs
---@return neotest.Tree?, string? adapter_id, string? reason
local function find(args)
  if args.suite then
    local adapter_ids = client:get_adapters()
    local tree, adapter_id = client:get_position(nil, { adapter = args.adapter or adapter_ids[1] })
    local reason = args.adapter and ("There is no adapter %s."):format(args.adapter)
      or ("No adapter found a test file in %s. Open one and use :Neotest why."):format(vim.fn.getcwd())
    return tree, adapter_id, host.is_running() and reason or host.STOPPED
  elseif args[1] and args[1] ~= "" then
    return client:get_position(args[1], args)
  end
  local path = paths.of_buffer(0)
  if not path then
    return nil, nil, "This buffer is not a file. Open a test file, or use :Neotest run suite."
  end
  return client:get_nearest(path, vim.fn.line(".") - 1, args)
end

---What a request covers in every suite: a folder or the whole suite may span several.
---@async
---@param tree neotest.Tree
---@param adapter_id string
---@param args neotest.run.RunArgs
---@return table<string, string[]>
local function selection_for(tree, adapter_id, args)
  local selection = {}
  if tree:data().type == "dir" and not args.adapter then
    local dir = paths.real(args.suite and vim.fn.getcwd() or args[1])
    for _, id in ipairs(client:get_adapters()) do
      local suite = mirror.suites[id]
      if paths.is_within(suite.root, dir) or (args.suite and paths.is_within(dir, suite.root)) then
        selection[id] = { suite.root }
      elseif suite.tree:get_key(dir) then
        selection[id] = { dir }
      end
    end
  end
  return next(selection) and selection or { [adapter_id] = { tree:data().id } }
end

---Runs positions with the arguments that `run.augment` makes of `args`.
---@async
---@param selection table<string, string[]> Position ids by adapter id.
---@param args neotest.run.RunArgs
local function run_selection(selection, args)
  local adapter_id, ids = next(selection)
  local tree = mirror.find(ids[1], adapter_id)
  if config.run.augment and tree then
    args = config.run.augment(tree, args) or args
  end
  client:run_positions(selection, args)
end

---The position that `args` mean. With `store`, it becomes the last run.
---@async
---@param args? string|neotest.run.RunArgs
---@param store? boolean
---@return neotest.Tree?
function M.get_tree_from_args(args, store)
  args = normalise(args)
  local tree, adapter_id = find(args)
  if tree and store then
    last_run = { tree:data().id, vim.tbl_extend("keep", args, { adapter = adapter_id }) }
  end
  return tree
end

---@param args? string|neotest.run.RunArgs
M.run = task.entry(function(args)
  args = normalise(args)
  local tree, adapter_id, reason = find(args)
  if not tree or not adapter_id then
    return host.show_error(reason)
  end
  local selection = selection_for(tree, adapter_id, args)
  local only = vim.tbl_count(selection) == 1 and next(selection) or nil
  local id = only and selection[only][1] or args[1] and paths.real_id(args[1]) or tree:data().id
  last_run = { id, vim.tbl_extend("keep", args, { adapter = only }) }
  run_selection(selection, args)
end)

---@param args? neotest.run.RunArgs Overrides those of the last run.
M.run_last = task.entry(function(args)
  if not last_run then
    return notify.info("No test has been run yet.")
  end
  args = vim.tbl_extend("keep", { last_run[1] }, args or {}, last_run[2])
  local tree, adapter_id, reason = find(args)
  if not tree or not adapter_id then
    return host.show_error(reason)
  end
  run_selection(selection_for(tree, adapter_id, args), args)
end)

---@async
---@param args neotest.run.RunArgs|{ interactive?: boolean }
---@return neotest.Tree?, neotest.AdapterArgs?
local function find_running(args)
  if not args.interactive then
    local tree, _, reason = find(args)
    host.show_error(not tree and reason or nil)
    return tree, args
  end
  local running = client:running_positions()
  if #running == 0 then
    return notify.warn("No test is running.")
  end
  local chosen = task.await(function(resume)
    vim.ui.select(running, {
      prompt = "Running tests",
      format_item = function(item)
        return item.position:data().name
      end,
    }, resume)
  end)
  return chosen and chosen.position, chosen and { adapter = chosen.adapter }
end

---@param args? string|neotest.run.RunArgs|{ interactive?: boolean }
M.stop = task.entry(function(args)
  local tree, where = find_running(normalise(args))
  return tree and client:stop(tree, where)
end)

---@param args? string|neotest.run.RunArgs|{ interactive?: boolean }
M.attach = task.entry(function(args)
  local tree, where = find_running(normalise(args))
  return tree and client:attach(tree, where)
end)

---@return string? position_id, neotest.run.RunArgs? args
function M.get_last_run()
  return unpack(last_run or {}, 1, 2)
end

return setmetatable(M, {
  __call = function(_, given)
    client = given
    return M
  end,
})
