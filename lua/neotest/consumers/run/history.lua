-- The window that shows tests' last outcomes.
local Canvas = require("neotest.ui.canvas")
local highlights = require("neotest.ui.highlights")
local look = require("neotest.ui.look")

---@class neotest.TestHistory A `TestHistory` of src/run/stored/history.ts.
---@field id string
---@field name string
---@field flaky? boolean
---@field outcomes { status: string, duration_ms?: number }[] Oldest first.

---@param title string
---@param tests neotest.TestHistory[]
---@param total integer
return function(title, tests, total)
  local groups, lines = highlights(), {}
  for _, test in ipairs(tests) do
    lines[#lines + 1] =
      Canvas.line({ { test.name, groups.test }, test.flaky and { " flaky", groups.flaky } or nil })
    local chunks = { { " " } }
    for _, outcome in ipairs(test.outcomes) do
      local duration = outcome.duration_ms and " " .. look.duration(outcome.duration_ms) or ""
      vim.list_extend(chunks, { { " " }, look.icon(outcome.status), { duration, groups.detail } })
    end
    lines[#lines + 1] = Canvas.line(chunks)
  end
  if total > #tests then
    lines[#lines + 1] =
      Canvas.line({ { "… " .. look.counted(total - #tests, "more test"), groups.detail } })
  end
  require("neotest.ui.float").page(title .. ", oldest first", "neotest-history", lines)
end
