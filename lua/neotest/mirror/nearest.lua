---The smallest position around the row, else the closest that ends above it, else the file.
---The host has the same rule; this one serves callers that cannot wait for it.
---@param file neotest.Tree
---@param row integer Zero-based.
---@return neotest.Tree
return function(file, row)
  local best, best_distance, best_size = file, math.huge, math.huge
  for _, node in file:iter_nodes() do
    local position = node:data()
    local range = position.type ~= "file" and (position.total_range or position.range)
    if range and range[1] <= row then
      local distance, size = math.max(0, row - range[3]), range[3] - range[1]
      local tighter = size < best_size or (size == best_size and node:parent() == best)
      if distance < best_distance or (distance == best_distance and tighter) then
        best, best_distance, best_size = node, distance, size
      end
    end
  end
  return best
end
