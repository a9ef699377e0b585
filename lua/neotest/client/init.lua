-- The client that consumers get. Inside a task its methods wait for what the mirror lacks;
-- outside one they answer from the mirror as it is.
local focus = require("neotest.compat.focus")
local host = require("neotest.host")
local mirror = require("neotest.mirror")
local notify = require("neotest.notify")
local paths = require("neotest.paths")
local requests = require("neotest.client.requests")
local runs = require("neotest.mirror.runs")
local task = require("neotest.task")

---@class neotest.Client
local Client = {}

---@alias neotest.AdapterArgs { adapter?: string }

local function ensure_started()
  if not host.is_running() then
    (vim.in_fast_event() and vim.schedule_wrap(host.start) or host.start)()
  end
end

---@async
---@param method "locate"|"nearest"|"folder"
---@param params table
---@return neotest.Tree?, string? adapter_id, string? reason, integer? cursor_row
local function look_up(method, params)
  focus.remember()
  task.leave_fast_event()
  require("neotest.compat.requested").add(params.path or params.id:match("^(.-)::") or params.id)
  local err, found = host.call(method, params)
  if err or found.reason then
    return nil, nil, err or found.reason
  end
  local node, adapter_id = mirror.find(found.id, found.adapter)
  return node, adapter_id, nil, found.row
end

---A folder to run, also one in which no test file is listed.
---@async
---@param dir string
---@return neotest.Tree?, string? adapter_id, string? reason
function Client:folder_to_run(dir)
  return look_up("folder", { id = paths.real(dir) })
end

---The text of the file's buffer, if that buffer is modified.
---@param path string
---@return string?
function Client.modified_text(path)
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    if vim.bo[buf].modified and paths.of_buffer(buf) == path then
      return table.concat(vim.api.nvim_buf_get_lines(buf, 0, -1, false), "\n") .. "\n"
    end
  end
end

---@param position_id? string The root of `args.adapter` if absent.
---@param args? neotest.AdapterArgs
---@return neotest.Tree?, string? adapter_id, string? reason Why there is none, inside a task.
function Client:get_position(position_id, args)
  local adapter_id = args and args.adapter
  if not position_id then
    adapter_id = adapter_id or self:get_adapters()[1]
    local suite = mirror.suites[adapter_id]
    return suite and suite.tree, adapter_id
  end
  ensure_started()
  local node, holder = mirror.find(position_id, adapter_id)
  if node then
    return node, holder
  end
  local id = paths.real_id(position_id)
  node, holder = mirror.find(id, adapter_id)
  if node or not task.is_async() then
    return node, holder or adapter_id
  end
  return look_up("locate", { id = id, adapter = adapter_id })
end

---@param file_path string
---@param row integer Zero-based.
---@param args? neotest.AdapterArgs
---@return neotest.Tree?, string? adapter_id, string? reason Why there is none, inside a task.
---@return integer? cursor_row Set where the position is only the group around unlisted tests.
function Client:get_nearest(file_path, row, args)
  if not task.is_async() then
    local file, adapter_id = self:get_position(file_path, args)
    return file and require("neotest.mirror.nearest")(file, row), adapter_id
  end
  task.leave_fast_event()
  local path = paths.real(file_path)
  return look_up(
    "nearest",
    { path = path, row = row, text = Client.modified_text(path), adapter = args and args.adapter }
  )
end

---@return string[]
function Client:get_adapters()
  if task.is_async() then
    focus.remember()
    require("neotest.client.startup").wait_for_discovery()
  else
    ensure_started()
  end
  return mirror.adapter_ids()
end

---@param file_path string
---@return string? adapter_id, table? adapter
function Client:get_adapter(file_path)
  local node, adapter_id = self:get_position(file_path)
  local suite = node and mirror.suites[adapter_id]
  return adapter_id, suite and require("neotest.config.adapters").of_suite(suite)
end

---@param adapter_id string
---@return table<string, neotest.Result>
function Client:get_results(adapter_id)
  return mirror.suites[adapter_id] and mirror.suites[adapter_id].results or {}
end

---@param position_id string
---@param args? neotest.AdapterArgs
---@return boolean
function Client:is_running(position_id, args)
  for _, suite in pairs(args and args.adapter and { mirror.suites[args.adapter] } or mirror.suites) do
    if suite.running[position_id] then
      return true
    end
  end
  return false
end

---Runs positions of any suites as one request, in as few processes as their runners allow.
---Inside a task it returns when they have all ended.
---@param selection table<string, string[]> Position ids by adapter id.
---@param args? table
function Client:run_positions(selection, args)
  local batch, left, finished = runs.new_batch(), vim.tbl_count(selection), nil
  local function on_finish()
    left = left - 1
    return left == 0 and finished and finished()
  end
  local origin = focus.take()
  for adapter_id, ids in vim.spairs(selection) do
    local suite = mirror.suite_for(adapter_id)
    requests.start(
      suite and suite.id or adapter_id,
      ids,
      args or {},
      { batch = batch, on_finish = on_finish }
    ).focus =
      origin
  end
  if left > 0 and task.is_async() then
    task.await(function(resume)
      finished = resume
    end)
  end
end

---@param tree neotest.Tree
---@param adapter_id? string
---@return string?
local function adapter_of(tree, adapter_id)
  for _, suite in pairs(adapter_id and {} or mirror.suites) do
    if suite.tree == tree:root() then
      return suite.id
    end
  end
  return adapter_id or select(2, mirror.find(tree:data().id))
end

---@param tree neotest.Tree
---@param args? neotest.run.RunArgs
Client.run_tree = task.entry(function(self, tree, args)
  local id = tree:data().id
  local adapter_id = adapter_of(tree, args and args.adapter)
  if not adapter_id then
    return notify.warn(("No adapter has the position %s."):format(id))
  end
  self:run_positions({ [adapter_id] = { id } }, args)
end)

---@return { position: neotest.Tree, adapter: string }[]
function Client:running_positions()
  local running = {}
  for _, run in vim.spairs(runs.active) do
    for _, id in ipairs(run.ids) do
      local position = mirror.find(id, run.adapter)
      running[#running + 1] = position and { position = position, adapter = run.adapter } or nil
    end
  end
  return running
end

---Stops the runs that touch a position.
---@param position neotest.Tree
---@param args? neotest.AdapterArgs
function Client:stop(position, args)
  local found = runs.touching(position, args and args.adapter)
  if #found == 0 then
    notify.warn(("%s is not running."):format(position:data().name))
  end
  for _, run in ipairs(found) do
    (vim.in_fast_event() and vim.schedule_wrap(requests.stop) or requests.stop)(run)
  end
end

---Opens the terminal of the process that runs a position.
---@param position neotest.Tree
---@param args? neotest.AdapterArgs
Client.attach = task.entry(function(_, position, args)
  for _, run in ipairs(runs.touching(position, args and args.adapter)) do
    for _, process in ipairs(run.processes) do
      if not process.code and runs.overlaps(process.ids, position) then
        local instance = require("neotest.client.services.strategy").instances[process.id]
        if instance then
          return instance.attach()
        end
        return require("neotest.ui.attach").open(process)
      end
    end
  end
  notify.warn(("%s has no running process to attach to."):format(position:data().name))
end)

return Client
