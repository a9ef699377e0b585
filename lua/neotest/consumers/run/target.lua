-- What the arguments of a request mean.
local host = require("neotest.host")
local mirror = require("neotest.mirror")
local pace = require("neotest.pace")
local paths = require("neotest.paths")

local M = {}

---@async
---@param client neotest.Client
---@param args neotest.run.RunArgs
---@return neotest.Tree?, string? adapter_id, string? reason, integer? cursor_row
function M.find(client, args)
  if args.suite then
    local first = client:get_adapters()[1]
    local adapter_id = args.adapter or first
    local suite = adapter_id and mirror.suite_for(adapter_id)
    local tree = suite and suite.tree:get_key(suite.root .. adapter_id:sub(#suite.id + 1))
    local reason = args.adapter and ("There is no adapter %s."):format(args.adapter)
      or ("No adapter found a test file in %s. Open one and use :Neotest why."):format(vim.fn.getcwd())
    return tree, suite and suite.id or adapter_id, host.is_running() and reason or host.STOPPED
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
---@param client neotest.Client
---@param tree neotest.Tree
---@param adapter_id string
---@param args neotest.run.RunArgs
---@return table<string, string[]>
function M.selection(client, tree, adapter_id, args)
  local selection = {}
  if tree:data().type == "dir" and not args.adapter then
    local dir = paths.real(args.suite and vim.fn.getcwd() or args[1] or tree:data().path)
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

---Adds the tests at and below a position that a failure kept from running.
---@param suite neotest.Suite
---@param node neotest.Tree
---@param taken table<string, true> The failed positions, which run whole.
---@param ids string[]
local function add_blocked(suite, node, taken, ids)
  local id = node:data().id
  if (suite.results[id] or {}).blocked then
    ids[#ids + 1] = id
  elseif not taken[id] then
    for _, child in ipairs(node:children()) do
      add_blocked(suite, child, taken, ids)
    end
  end
end

---The failed positions of every suite, or of one, and the tests that they blocked.
---@async
---@param client neotest.Client
---@param only? string An adapter id.
---@return table<string, string[]>
function M.failed(client, only)
  local selection = {}
  for _, adapter_id in ipairs(client:get_adapters()) do
    local suite, ids = mirror.suites[adapter_id], {}
    if suite and (only or adapter_id) == adapter_id then
      local taken, files = {}, {}
      require("neotest.ui.failures")(suite, suite.tree, function(node)
        local position = node:data()
        ids[#ids + 1], taken[position.id], files[position.path] = position.id, true, true
        pace.breathe()
        return "skip"
      end)
      for path in pairs(files) do
        local file = suite.tree:get_key(path)
        if file then
          add_blocked(suite, file, taken, ids)
        end
        pace.breathe()
      end
    end
    selection[adapter_id] = ids[1] and ids or nil
  end
  return selection
end

return M
