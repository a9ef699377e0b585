---How many letters must be added, dropped, changed or swapped to turn one word into the other.
---@param a string
---@param b string
---@return integer
local function distance(a, b)
  local costs = {}
  for i = 0, #a do
    costs[i] = { [0] = i }
    for j = 1, #b do
      local cost = j
      if i > 0 then
        local changed = a:byte(i) == b:byte(j) and 0 or 1
        cost = math.min(costs[i - 1][j] + 1, costs[i][j - 1] + 1, costs[i - 1][j - 1] + changed)
        if i > 1 and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
          cost = math.min(cost, costs[i - 2][j - 2] + 1)
        end
      end
      costs[i][j] = cost
    end
  end
  return costs[#a][#b]
end

---The end of a message about an unknown word, which suggests a similar known word if there is one.
---@param word string
---@param known string[]
---@return string
return function(word, known)
  local best, best_distance = nil, math.max(1, math.floor(#word / 3)) + 1
  table.sort(known)
  for _, candidate in ipairs(known) do
    local apart = distance(word:lower(), candidate)
    if apart < best_distance then
      best, best_distance = candidate, apart
    end
  end
  return best and (" (did you mean %s?)"):format(best) or ""
end
