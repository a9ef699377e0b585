-- Lists all logs, values and errors of one line, by test.
local Canvas = require("neotest.ui.canvas")
local config = require("neotest.config")
local look = require("neotest.ui.look")
local mirror = require("neotest.mirror")

local LINES_OF_A_TEXT = 12
local MAX_LINES = 1500

---@param value neotest.Value
---@return neotest.Line
local function heading(value)
  local groups = require("neotest.ui.highlights")()
  local node, adapter_id = mirror.find(value.test or "")
  local icon = node and look.icon(look.state(mirror.suites[adapter_id], node:data())) or look.icon("test")
  local stale = { value.stale and " (stale)" or "", groups.stale }
  local line = Canvas.line({ icon, { " " .. (value.name or "Outside any test") }, stale })
  line.place = node and require("neotest.ui.navigate").place_of(node)
  return line
end

---@param value neotest.Value
---@param lines neotest.Line[]
local function add(value, lines)
  local groups = require("neotest.ui.highlights")()
  local group = value.kind == "error" and groups.failed or groups[value.kind]
  local parts = vim.split(value.text:gsub("\27%[[%d;]*m", ""), "\r?\n", { trimempty = true })
  if value.omitted then
    lines[#lines + 1] = Canvas.line({ { ("  … %d more"):format(value.omitted), groups.detail } })
  end
  for index = 1, math.min(#parts, LINES_OF_A_TEXT) do
    local icon = value.kind == "log" and (index == 1 and config.icons.log or " ") .. " " or ""
    local more = index == LINES_OF_A_TEXT and parts[index + 1] and " …" or ""
    lines[#lines + 1] = Canvas.line({ { "  " .. icon .. parts[index] .. more, group } })
  end
end

---@param at { path: string, row: integer }
---@param all neotest.Value[]
return function(at, all)
  local tests, by_test, lines = {}, {}, {}
  for _, value in ipairs(all) do
    local test = value.test or ""
    tests[#tests + 1] = not by_test[test] and test or nil
    by_test[test] = by_test[test] or {}
    table.insert(by_test[test], value)
  end
  for index, test in ipairs(tests) do
    if #lines > MAX_LINES then
      lines[#lines + 1] =
        Canvas.line({ { ("… %s more"):format(look.counted(#tests - index + 1, "test")) } })
      break
    end
    lines[#lines + 1] = heading(by_test[test][1])
    for _, value in ipairs(by_test[test]) do
      add(value, lines)
    end
  end
  local title = ("%s:%d"):format(vim.fs.basename(at.path), at.row + 1)
  local float = require("neotest.ui.float").page(title, "neotest-values", lines)
  require("neotest.ui.keys")(float:get_buf(), "<CR>", "Go to the test", function()
    local row = vim.fn.line(".")
    while row > 1 and not lines[row].place do
      row = row - 1
    end
    float:close(true)
    return lines[row].place and require("neotest.ui.navigate").go(lines[row].place)
  end)
end
