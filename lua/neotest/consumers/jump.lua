-- Moves the cursor between tests.
local buffers = require("neotest.ui.buffers")
local host = require("neotest.host")
local mirror = require("neotest.mirror")
local navigate = require("neotest.ui.navigate")
local notify = require("neotest.notify")
local task = require("neotest.task")

---@class neotest.jump.JumpArgs
---@field status? "passed"|"failed"|"skipped" Only positions with this status.

local M = {}

---@type neotest.Client
local client

---@async
---@param direction 1|-1
---@param args? neotest.jump.JumpArgs
local function jump(direction, args)
  local buf, status = vim.api.nvim_get_current_buf(), args and args.status
  local path = buffers.path(buf)
  if not path then
    return notify.warn("This buffer is not a file. Open a test file.")
  end
  local file, adapter_id, reason = client:get_position(path)
  if not file or buf ~= vim.api.nvim_get_current_buf() then
    return host.show_error(reason)
  end
  local results, map, from = mirror.suites[adapter_id].results, buffers.rows(buf), vim.fn.line(".") - 1
  local best, best_column
  for _, node in file:iter_nodes() do
    local result = results[node:data().id]
    if node:closest_node_with("range") ~= file and (not status or (result and result.status == status)) then
      local row, column = buffers.start_of(map, node)
      if row and (row - from) * direction > 0 and (not best or (row - best) * direction < 0) then
        best, best_column = row, column
      end
    end
  end
  if not best then
    local side = direction == 1 and "below" or "above"
    return notify.info(("No %stest %s the cursor."):format(status and status .. " " or "", side))
  end
  navigate.move(best, best_column)
end

---@param args? neotest.jump.JumpArgs
M.next = task.entry(function(args)
  jump(1, args)
end)

---@param args? neotest.jump.JumpArgs
M.prev = task.entry(function(args)
  jump(-1, args)
end)

---Goes to the position of the last run, in whichever file it is.
M.last = task.entry(function()
  local id, args = require("neotest.consumers.run.last").get()
  if not id then
    return notify.info("No test has been run yet.")
  end
  local node, _, reason = client:get_position(id, args)
  if not node then
    return host.show_error(reason)
  elseif node:data().type == "dir" then
    return notify.info(("The last run was of the folder %s."):format(node:data().name))
  end
  navigate.go(navigate.place_of(node))
end)

---Goes to a test that the user picks by name.
---@param args? string|neotest.FindArgs
M.find = task.entry(function(args)
  local test = require("neotest.client.find")(type(args) == "table" and args or { args }, "Go to test:")
  if not test then
    return
  end
  local node, _, reason = client:get_position(test.id, test)
  if not node then
    return host.show_error(reason)
  end
  navigate.go(navigate.place_of(node))
end)

return setmetatable(M, {
  __call = function(_, given)
    client = given
    return M
  end,
})
