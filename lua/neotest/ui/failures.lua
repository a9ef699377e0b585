-- Finds the failures below a position.

---Visits the innermost failed positions, and those that have an error of their own. Only files that
---failed are decoded.
---@param suite neotest.Suite
---@param node neotest.Tree
---@param visit fun(node: neotest.Tree, result: neotest.Result): "skip"|"stop"|nil "skip" leaves out what lies below.
---@return boolean failed, boolean? stopped
local function each_failure(suite, node, visit)
  local result = suite.results[node:data().id]
  if not result or result.status ~= "failed" then
    return false
  end
  local is_own = result.errored or (result.errors and #result.errors > 0)
  local verdict = is_own and visit(node, result)
  local any_below = false
  for _, child in ipairs(verdict and {} or node:children()) do
    local failed, stopped = each_failure(suite, child, visit)
    if stopped then
      return true, true
    end
    any_below = any_below or failed
  end
  if not is_own and not any_below then
    verdict = visit(node, result)
  end
  return true, verdict == "stop"
end

return each_failure
