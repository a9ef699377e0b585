-- Shows the line that ends a request, once the runs of all its suites have ended.
local runs = require("neotest.mirror.runs")

---@return boolean
local function is_summary_shown()
  return vim.iter(vim.api.nvim_tabpage_list_wins(0)):any(function(win)
    return vim.bo[vim.api.nvim_win_get_buf(win)].filetype == "neotest-summary"
  end)
end

---@param run neotest.Run It has just ended.
return function(run)
  local verdict = runs.take_verdict(run)
  if verdict and not (verdict.inSummary and is_summary_shown()) then
    require("neotest.notify").verdict(verdict.text, verdict.failed)
  end
end
