-- What happens in the editor when a host starts: its calls are answered, and buffer events are passed on.
local events = require("neotest.events")
local host = require("neotest.host")
local mirror = require("neotest.mirror")
local paths = require("neotest.paths")

local M = {}

---Whether first discovery has parsed every file.
M.is_discovered = false

---@type fun()[]
local waiting = {}

local function release_waiting()
  local released = waiting
  waiting = {}
  for _, resume in ipairs(released) do
    resume()
  end
end

---@param with_file boolean Whether the file, and not only the cursor, may be new.
local function announce_focus(with_file)
  local path = paths.of_buffer(0)
  local file, adapter_id = mirror.find(path or "")
  if not file or file:data().type ~= "file" then
    return
  end
  if with_file then
    events.emit("test_file_focused", adapter_id, path)
  end
  local nearest = require("neotest.mirror.nearest")(file, vim.fn.line(".") - 1)
  events.emit("test_focused", adapter_id, nearest:data().id)
end

local function follow_editor()
  local group = vim.api.nvim_create_augroup("neotest.Client", { clear = true })
  local function on(event, callback)
    vim.api.nvim_create_autocmd(event, { group = group, callback = callback })
  end
  on({ "BufReadPost", "BufWritePost", "BufFilePost", "BufDelete" }, function(event)
    local path = paths.of_buffer(event.buf)
    if path then
      host.notify("touch", { path = path, written = event.event == "BufWritePost" })
    end
  end)
  -- Other programs may have added tests in folders that had none, which nothing watches.
  on({ "FocusGained", "TermLeave", "ShellCmdPost" }, function()
    host.notify("refresh", { reset = false })
  end)
  local cwd = vim.fn.getcwd(-1)
  on("DirChanged", function()
    if cwd ~= vim.fn.getcwd(-1) then
      cwd = vim.fn.getcwd(-1)
      host.notify("enter", { cwd = paths.real(cwd) })
    end
  end)
  on({ "BufEnter", "CursorHold" }, function(event)
    announce_focus(event.event == "BufEnter")
  end)

  -- The current file is usually entered before the host knows it.
  local announced
  events.on("changed", "startup", function(_, delta)
    local path = next(delta.parsed) and paths.of_buffer(0)
    if path and delta.parsed[path] and path ~= announced then
      announced = path
      announce_focus(true)
    end
  end)
end

local function discovered()
  M.is_discovered = true
  events.emit("started")
  release_waiting()
end

function M.host_starting()
  M.is_discovered = false
  host.services = require("neotest.client.services")
  follow_editor()
  require("neotest.client.unsaved").follow()
  events.on("discovered", "startup", discovered)
  events.on("host_stopped", "startup", release_waiting)
  events.signal("host_starting")
  events.emit("starting")
end

---Starts the host, and waits for first discovery or for the host's end.
---@async
function M.wait_for_discovery()
  local task = require("neotest.task")
  task.leave_fast_event()
  if host.start() and not M.is_discovered then
    task.await(function(resume)
      table.insert(waiting, resume)
    end)
  end
end

return M
