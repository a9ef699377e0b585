-- Lists the tests that ran one line.
local Canvas = require("neotest.ui.canvas")
local fit = require("neotest.fit")
local look = require("neotest.ui.look")
local mirror = require("neotest.mirror")
local navigate = require("neotest.ui.navigate")
local notify = require("neotest.notify")
local registry = require("neotest.client.consumers")

local WITHOUT_TESTS = {
  unmeasured = "This line is no statement, or is not measured yet. Use :Neotest coverage.",
  changed = "This line has changed since it was measured.",
}
local MIN_FILE_CELLS = 8
local GROUPS = { dir = "folder", file = "file", namespace = "group" }

---@param found table A `LineTests` of src/coverage/line-tests.ts.
---@return string[]
local function notes_on(found)
  local coarse = vim.iter(found.listed):any(function(test)
    return test.type ~= "test"
  end)
  local notes = {}
  notes[#notes + 1] = coarse and "Measured by group: some test in each group ran this line." or nil
  notes[#notes + 1] = found.outside and "It ran outside any test: on import, or in shared set-up." or nil
  notes[#notes + 1] = found.loaded and "A loaded report covers it, and names no tests." or nil
  notes[#notes + 1] = found.state == "stale" and "Stale: the code has changed since it was measured." or nil
  notes[#notes + 1] = found.count > #found.listed and ("Only the first %d are listed."):format(#found.listed)
    or nil
  return notes
end

---@param selection table<string, string[]>
---@param args? neotest.run.RunArgs
local function run(selection, args)
  registry.call("run", "run_positions", selection, args)
end

---@param at { path: string, row: integer }
---@param found table A `LineTests` of src/coverage/line-tests.ts.
return function(at, found)
  local notes = notes_on(found)
  if not found.listed[1] then
    return notify.info(WITHOUT_TESTS[found.state] or notes[1] or "No test ran this line.")
  end
  local detail, lines = require("neotest.ui.highlights")().detail, {}
  local room = math.max(2 * MIN_FILE_CELLS, require("neotest.ui.float").max_width() - 2)
  for index, test in ipairs(found.listed) do
    local kind = GROUPS[test.type] and (" (%s)"):format(GROUPS[test.type]) or ""
    -- The name comes first, and the file gets the room that it leaves, so that no row wraps.
    local file, name = test.label:match("^(.-)::(.*)$")
    name = fit.shorten(name or test.label, room - #kind)
    local left = room - #kind - fit.width(name) - 2
    file = file and left >= MIN_FILE_CELLS and "  " .. fit.shorten(file, left) or ""
    lines[index] =
      Canvas.line({ look.icon(test.status or "test"), { " " .. name }, { kind .. file, detail } })
  end
  for _, note in ipairs(vim.list_extend(notes, { "<CR> go  r run  d debug  R run all  q close" })) do
    lines[#lines + 1] = Canvas.line({ { note, detail } })
  end
  local title = ("%s:%d: %s"):format(vim.fs.basename(at.path), at.row + 1, look.counted(found.count, "test"))
  local float = require("neotest.ui.float").page(title, "neotest-coverage-tests", lines)

  ---@param key string
  ---@param desc string
  ---@param action fun(test: table)
  local function map(key, desc, action)
    require("neotest.ui.keys")(float:get_buf(), key, desc, function()
      local test = found.listed[math.min(vim.fn.line("."), #found.listed)]
      float:close(true)
      action(test)
    end)
  end
  map("<CR>", "Go to the test", function(test)
    local node = mirror.find(test.id, test.adapter)
    return node and navigate.go(navigate.place_of(node))
  end)
  map("r", "Run the test", function(test)
    run({ [test.adapter] = { test.id } })
  end)
  map("d", "Debug the test", function(test)
    run({ [test.adapter] = { test.id } }, { strategy = "dap" })
  end)
  map("R", "Run them all", function()
    run(found.ids)
  end)
end
