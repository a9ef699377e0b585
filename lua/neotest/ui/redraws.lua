-- Keeps a view's marks up to date in the buffers that are in sight, however often it is asked to.
local pace = require("neotest.pace")
local task = require("neotest.task")

local INTERVAL_MS = 150

---@class neotest.MarkedView
---@field is_shown fun(): boolean
---@field marked fun(): table<integer, any> The buffers that have or await marks.
---@field draw async fun(buf: integer)
---@field erase fun(buf: integer)

---@param view neotest.MarkedView
---@return fun(buf: integer) refresh
---@return fun() refresh_all Hidden buffers lose their marks, and get new ones when they come into sight.
return function(view)
  ---@type table<integer, true>
  local dirty = {}

  local flush = pace.throttle(INTERVAL_MS, function()
    local buffers = dirty
    dirty = {}
    for buf in pairs(view.is_shown() and buffers or {}) do
      task.run(function()
        view.draw(buf)
      end)
    end
  end)

  ---@param buf integer
  local function refresh(buf)
    dirty[buf] = true
    flush()
  end

  local function refresh_all()
    for buf in pairs(view.marked()) do
      if not view.is_shown() or not vim.fn.win_findbuf(buf)[1] then
        view.erase(buf)
      end
    end
    for _, win in ipairs(view.is_shown() and vim.api.nvim_list_wins() or {}) do
      refresh(vim.api.nvim_win_get_buf(win))
    end
  end

  return refresh, refresh_all
end
