-- The config of the editor that `npm run compare` drives: a request a line on stdin, an answer a line on stdout.
vim.opt.runtimepath:prepend(vim.env.COMPARE_PLUGIN)

local client, channel
local results, notices = {}, {}

function vim.notify(text)
  notices[#notices + 1] = text
end

local function consumer(given)
  client = given
  client.listeners.results = function(adapter_id, final, partial)
    results[adapter_id] = not partial and final or results[adapter_id]
  end
  return {}
end

---@param node neotest.Tree
---@param given table<string, neotest.Result>
---@return table described, boolean any_result
local function describe(node, given)
  local position = node:data()
  local result = given[position.id] or {}
  local children, any_result = {}, result.status ~= nil
  for _, child in ipairs(node:children()) do
    local described, below = describe(child, given)
    any_result = any_result or below
    -- A file that the run did not touch is left out.
    if below or position.type ~= "dir" then
      children[#children + 1] = described
    end
  end
  local described = {
    id = position.id,
    type = position.type,
    name = position.name,
    path = position.path,
    range = position.range,
    status = result.status,
    message = vim.tbl_get(result, "errors", 1, "message"),
    children = children,
  }
  return described, any_result
end

---@async
---@param request { suite?: boolean, file?: string, line?: integer }
---@return table
local function run(request)
  local neotest = require("neotest")
  results, notices = {}, {}
  if request.suite then
    for _, adapter_id in ipairs(client:get_adapters()) do
      if vim.startswith(adapter_id, vim.env.COMPARE_ADAPTER .. ":") then
        neotest.run.run({ suite = true, adapter = adapter_id })
      end
    end
  else
    -- Or a parent would still show an earlier run's failure.
    neotest.run.clear()
    vim.cmd.edit(vim.fn.fnameescape(request.file))
    vim.api.nvim_win_set_cursor(0, { request.line or 1, 0 })
    neotest.run.run(not request.line and request.file or nil)
  end
  -- Notices are shown on the next turn of the loop.
  require("neotest.task").await(vim.schedule)
  local trees = {}
  for adapter_id, given in vim.spairs(results) do
    trees[#trees + 1] = describe(client:get_position(nil, { adapter = adapter_id }), given)
  end
  return { trees = trees, notices = notices }
end

---@return string[] files Those with a stale result.
local function stale_files()
  local files = {}
  for _, adapter_id in ipairs(client:get_adapters()) do
    for id, result in pairs(client:get_results(adapter_id)) do
      local node = result.stale and client:get_position(id, { adapter = adapter_id })
      if node and node:data().type ~= "dir" then
        files[node:data().path] = true
      end
    end
  end
  return vim.tbl_keys(files)
end

local function answer(ok, value)
  vim.fn.chansend(channel, vim.json.encode(ok and value or { error = tostring(value) }) .. "\n")
end

local function on_stdin(_, lines)
  if lines[1] == "" and #lines == 1 then
    return vim.cmd("qall!")
  end
  require("neotest.task").run(function()
    if not client then
      local options = assert(loadstring("return " .. vim.env.COMPARE_OPTIONS, "--options"))()
      require("neotest").setup(vim.tbl_deep_extend("force", options, { consumers = { compare = consumer } }))
    end
    local request = vim.json.decode(lines[1])
    return request.stale and { files = stale_files() } or run(request)
  end, vim.schedule_wrap(answer))
end

channel = vim.fn.stdioopen({ on_stdin = vim.schedule_wrap(on_stdin) })
