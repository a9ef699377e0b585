-- Adapters require this module by name.
local M = {}

---The values of nested lists, in order.
---@param list table
---@return any[]
function M.tbl_flatten(list)
  local flat = {}
  local function add(items)
    for index = 1, table.maxn(items) do
      local item = items[index]
      if type(item) == "table" then
        add(item)
      else
        flat[#flat + 1] = item
      end
    end
  end
  add(list)
  return flat
end

return M
