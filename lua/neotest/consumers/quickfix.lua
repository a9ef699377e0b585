-- Puts the failures of each request in the quickfix list.
local buffers = require("neotest.ui.buffers")
local config = require("neotest.config")
local events = require("neotest.events")
local mirror = require("neotest.mirror")
local pace = require("neotest.pace")
local runs = require("neotest.mirror.runs")
local task = require("neotest.task")

local TITLE = "Neotest"
local MAX_ITEMS = 5000
-- Neovim makes a buffer for each new file in the list, which is slow.
local ITEMS_AT_ONCE = 50

---The runs that have ended, for requests whose other runs are still going.
---@type table<integer, neotest.Run[]>
local batches = {}
local last_filling = 0

---@param items table[] Added to.
---@param node neotest.Tree
---@param result neotest.Result
---@param buf? integer The file's buffer, which may be edited, or open under the name of a link.
local function add_items(items, node, result, buf)
  local position, range = node:data(), node:closest_value_for("range") or { 0, 0 }
  local errors = result.errors and #result.errors > 0 and result.errors or { { message = "failed" } }
  for _, err in ipairs(errors) do
    -- A folder's error, such as that of a shared fixture, has no line of its own.
    local frame = position.type == "dir" and (err.frames and err.frames[1] or {}) or position
    local row = frame.line or err.line or range[1]
    items[#items + 1] = {
      bufnr = buf,
      filename = frame.path,
      lnum = (buf and buffers.rows(buf)(row) or row) + 1,
      col = range[2] + 1,
      text = (position.type == "file" and err.message or position.name .. ": " .. err.message):gsub(
        "%z",
        "^@"
      ),
      type = "E",
      user_data = { id = position.id },
    }
  end
end

---@async
---@param ended neotest.Run[]
---@return table[] items In the order of the trees.
local function items_of(ended)
  local items, open = {}, {}
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    open[vim.api.nvim_buf_is_loaded(buf) and buffers.path(buf) or ""] = buf
  end
  for _, run in ipairs(ended) do
    local suite = mirror.suites[run.adapter]
    if suite then
      require("neotest.ui.failures")(suite, suite.tree, function(node, result)
        local position = node:data()
        if run.results[position.id] then
          local buf = open[position.path]
          add_items(items, node, result, buf and vim.api.nvim_buf_is_loaded(buf) and buf or nil)
        end
        pace.breathe()
        return #items >= MAX_ITEMS and "stop" or nil
      end)
    end
  end
  return items
end

---A run with no failure keeps the list, and only removes the entries that it has fixed.
---@param ended neotest.Run[]
local function drop_fixed(ended)
  local items = vim.fn.getqflist()
  local left = vim.tbl_filter(function(item)
    local id = type(item.user_data) == "table" and item.user_data.id
    return not vim.iter(ended):any(function(run)
      return run.results[id] ~= nil and run.results[id].status ~= "failed"
    end)
  end, items)
  if #left < #items then
    vim.fn.setqflist({}, "r", { items = left, title = TITLE })
  end
end

---@async
---@param ended neotest.Run[]
local function fill(ended)
  local items = items_of(ended)
  local is_ours = vim.fn.getqflist({ title = true }).title == TITLE
  if #items == 0 then
    return is_ours and drop_fixed(ended)
  end
  last_filling = last_filling + 1
  local filling = last_filling
  vim.fn.setqflist({}, is_ours and "r" or " ", { title = TITLE, items = {} })
  local id = vim.fn.getqflist({ id = 0 }).id
  for first = 1, #items, ITEMS_AT_ONCE do
    vim.fn.setqflist({}, "a", { id = id, items = vim.list_slice(items, first, first + ITEMS_AT_ONCE - 1) })
    pace.breathe()
    if filling ~= last_filling then
      return
    end
  end
  vim.api.nvim_exec_autocmds("QuickFixCmdPost", { modeline = false })
  if vim.is_callable(config.quickfix.open) then
    config.quickfix.open()
  elseif config.quickfix.open then
    vim.cmd.copen()
  end
end

---@param run neotest.Run
local function run_finished(run)
  local ended = batches[run.batch] or {}
  table.insert(ended, run)
  local is_last = not vim.iter(vim.tbl_values(runs.active)):any(function(other)
    return other.batch == run.batch
  end)
  batches[run.batch] = not is_last and ended or nil
  if is_last then
    task.run(function()
      fill(ended)
    end)
  end
end

return setmetatable({}, {
  __call = function(quickfix)
    events.on("run_finished", "quickfix", run_finished)
    events.on("likely_ended", "quickfix", function(run)
      task.run(function()
        fill({ run })
      end)
    end)
    return quickfix
  end,
})
