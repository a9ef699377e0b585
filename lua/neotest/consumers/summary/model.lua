-- What the user has chosen in the summary: expansions, marks, targets and the filter.
local M = {}

---@class neotest.summary.Choices
---@field expanded table<string, boolean>
---@field marked table<string, true>
---@field target? string

---@type table<string, neotest.summary.Choices>
local by_adapter = {}

---@type neotest.summary.Filter?
M.filter = nil

M.by_duration = false

M.by_cause = false

---The id of the position that the cursor of the source window is in.
---@type string?
M.focused = nil

---@param adapter_id string
---@return neotest.summary.Choices
function M.of(adapter_id)
  by_adapter[adapter_id] = by_adapter[adapter_id] or { expanded = {}, marked = {} }
  return by_adapter[adapter_id]
end

---Expands or collapses a position and everything below it. Below a folder only folders are expanded, since its files
---may hold more tests than can be drawn.
---@param adapter_id string
---@param top neotest.Tree
---@param is_expanded boolean
function M.set_all_below(adapter_id, top, is_expanded)
  local expanded, is_dir = M.of(adapter_id).expanded, top:data().type == "dir"
  local function enter(node)
    return not is_dir or node:data().type == "dir"
  end
  for _, node in top:iter_nodes({ continue = enter }) do
    if enter(node) or not is_expanded then
      expanded[node:data().id] = is_expanded
    end
  end
end

---@param adapter_id string
---@param node neotest.Tree
function M.reveal(adapter_id, node)
  for parent in node:iter_parents() do
    M.of(adapter_id).expanded[parent:data().id] = true
  end
end

---The marked positions that still exist.
---@param only? string An adapter id.
---@return table<string, string[]>
function M.marked(only)
  local all = {}
  for adapter_id, suite in pairs(require("neotest.mirror").suites) do
    local ids = vim.tbl_filter(function(id)
      return suite.tree:get_key(id) ~= nil
    end, vim.tbl_keys(M.of(adapter_id).marked))
    table.sort(ids)
    all[adapter_id] = ids[1] and (only or adapter_id) == adapter_id and ids or nil
  end
  return all
end

---@param only? string An adapter id.
function M.clear_marked(only)
  for adapter_id, choices in pairs(by_adapter) do
    choices.marked = (only or adapter_id) == adapter_id and {} or choices.marked
  end
end

return M
