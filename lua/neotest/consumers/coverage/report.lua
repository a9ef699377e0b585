-- Coverage by folder and file.
local Canvas = require("neotest.ui.canvas")
local look = require("neotest.ui.look")
local pace = require("neotest.pace")

---@param covered integer
---@param total integer
---@return string
local function figure(covered, total)
  return total == 0 and (" "):rep(18)
    or ("%4s %13s"):format(look.percent(covered, total), covered .. "/" .. total)
end

---@async
---@param rows table[] Each a `ReportRow` of src/coverage/report.ts.
return function(rows)
  local groups, with_branches = require("neotest.ui.highlights")(), rows[1].branches > 0
  local heading = ("%18s%s"):format("lines", with_branches and ("%20s"):format("branches") or "")
  local lines = { Canvas.line({ { heading, groups.detail } }) }
  for index, row in ipairs(rows) do
    local state = row.covered == row.total and "covered" or row.covered == 0 and "uncovered" or "partial"
    lines[index + 1] = Canvas.line({
      { figure(row.covered, row.total), look.icon(state, row.stale)[2] },
      { with_branches and "  " .. figure(row.branches_taken, row.branches) or "", groups.detail },
      {
        ("  "):rep(row.depth + 1) .. row.name .. (row.folder and "/" or ""),
        row.folder and groups.dir or groups.file,
      },
      { row.stale and not row.folder and " (stale)" or "", groups.detail },
    })
    pace.breathe()
  end
  local float = require("neotest.ui.float").page("Coverage", "neotest-coverage", lines)
  require("neotest.ui.keys")(float:get_buf(), "<CR>", "Open the file", function()
    local row = rows[vim.fn.line(".") - 1]
    if row and not row.folder then
      float:close(true)
      require("neotest.ui.navigate").go({ path = row.path })
      require("neotest.consumers.coverage.gutter").show(true)
    end
  end)
end
