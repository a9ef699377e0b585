-- The positions that are being watched. The editor keeps the list, so that it outlasts a host.
local events = require("neotest.events")
local host = require("neotest.host")
local mirror = require("neotest.mirror")

local M = {}

---@class neotest.watch.WatchArgs: neotest.run.RunArgs
---@field run_predicate? fun(bufnr: integer): boolean Whether a change to that buffer's file is to start a run.
---@field filter_path? fun(path: string, root: string): boolean In place of the option.
---@field symbol_queries? table<string, string|function> In place of the option.

---The part of a watcher that lies in one suite. Each part is one watch in the host.
---@class neotest.Watch
---@field owner string The position that the user asked to watch.
---@field args neotest.watch.WatchArgs
---@field run fun(selection: table<string, string[]>, args: table)
---@field request table A `WatchRequest` of src/watch/watch.ts.

---@type table<integer, neotest.Watch>
M.by_number = {}

---@type table<string, neotest.Watch[]>
M.by_owner = {}

-- A host that ends again this soon is not restarted until the next save, or the restarts might never stop.
local REVIVAL_GAP_SECONDS = 30

local last_number, last_revival = 0, 0

---@param watch neotest.Watch
local function register(watch)
  host.request("watch", watch.request, host.show_error)
end

local function revive()
  if next(M.by_number) then
    host.start()
  end
end

local function follow_editor()
  local group = vim.api.nvim_create_augroup("neotest.Watch", { clear = true })
  vim.api.nvim_create_autocmd("BufWritePost", { group = group, callback = revive })
  require("neotest.client.watch.server-events")(group, function()
    host.notify("ask_servers", vim.empty_dict())
  end)
end

---@param owner string
---@param selection table<string, string[]> Position ids by adapter id.
---@param args neotest.watch.WatchArgs
---@param run fun(selection: table<string, string[]>, args: table) Starts each of its runs.
function M.add(owner, selection, args, run)
  M.remove(owner)
  if not next(M.by_owner) then
    follow_editor()
  end
  M.by_owner[owner] = {}
  for adapter_id, ids in vim.spairs(selection) do
    for _, id in ipairs(ids) do
      local position = assert(mirror.find(id, adapter_id)):data()
      last_number = last_number + 1
      local merged = require("neotest.config.profiles").apply(args, mirror.suites[adapter_id].root) or args
      local request = {
        watch = last_number,
        adapter = adapter_id,
        root = mirror.suites[adapter_id].root,
        id = id,
        path = position.path,
        folder = position.type == "dir",
        filtered = (args.filter_path or require("neotest.config").watch.filter_path) ~= nil,
        unsaved = merged.unsaved and true or nil,
      }
      M.by_number[last_number] = { owner = owner, args = args, run = run, request = request }
      table.insert(M.by_owner[owner], M.by_number[last_number])
      register(M.by_number[last_number])
    end
  end
  events.signal("watch_changed")
end

---@param owner string
---@return boolean was_watched
function M.remove(owner)
  local watches = M.by_owner[owner]
  if not watches then
    return false
  end
  M.by_owner[owner] = nil
  for _, watch in ipairs(watches) do
    M.by_number[watch.request.watch] = nil
    host.notify("unwatch", { watch = watch.request.watch })
  end
  if not next(M.by_owner) then
    vim.api.nvim_del_augroup_by_name("neotest.Watch")
  end
  events.signal("watch_changed")
  return true
end

events.on("host_starting", "watchers", function()
  for _, watch in vim.spairs(M.by_number) do
    register(watch)
  end
end)

events.on("host_stopped", "watchers", function(unexpectedly)
  if unexpectedly and os.time() - last_revival > REVIVAL_GAP_SECONDS then
    last_revival = os.time()
    vim.schedule(revive)
  end
end)

return M
