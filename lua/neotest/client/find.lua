-- Lets the user pick any test by name. The host searches; the list comes in pages, so the editor stays free.
local fit = require("neotest.fit")
local host = require("neotest.host")
local look = require("neotest.ui.look")
local mirror = require("neotest.mirror")
local notify = require("neotest.notify")
local task = require("neotest.task")

---@class neotest.FoundTest A `FoundTest` of src/discovery/finder.ts.
---@field adapter string
---@field id string
---@field label string

---@class neotest.FindArgs
---@field [1]? string The same as `text`.
---@field text? string Words that the test's names or path must all hold.
---@field adapter? string

-- What Neovim's own list needs beside the tests: its prompt, the row for more, and its question.
local OTHER_ROWS = 4
local NUMBER_CELLS = 8
local PATIENCE_MS = 1000

---@async
---@param default string
---@return string?
local function ask_for_text(default)
  return task.await(function(resume)
    vim.ui.input({ prompt = "Find a test: ", default = default }, vim.schedule_wrap(resume))
  end)
end

---@async
---@param params { text: string, limit?: integer, adapter?: string }
---@return neotest.FoundTest[]? tests, integer? total
local function search(params)
  local is_waiting = true
  vim.defer_fn(function()
    if is_waiting and not require("neotest.client.startup").is_discovered then
      notify.info("Still finding tests. The list opens when that ends.")
    end
  end, PATIENCE_MS)
  local tests, err, page = {}, host.call("find", params)
  is_waiting = false
  while not err do
    vim.list_extend(tests, page.tests)
    if not page.search then
      return tests, page.total
    end
    err, page = host.call("find_more", { search = page.search })
  end
  host.show_error(err)
end

---@async
---@param tests neotest.FoundTest[]
---@param prompt string
---@param cells? integer
---@return neotest.FoundTest?
local function choose(tests, prompt, cells)
  local function format_item(test)
    local suite = mirror.suites[test.adapter]
    local icon = suite and look.icon((look.state(suite, { id = test.id, type = "test" })))[1] or " "
    return icon .. " " .. (cells and fit.shorten(test.label, cells) or test.label)
  end
  return task.await(function(resume)
    vim.ui.select(
      tests,
      { prompt = prompt, kind = "neotest.test", format_item = format_item },
      vim.schedule_wrap(resume)
    )
  end)
end

---A picker gets every match. Neovim's own list cannot filter, so it gets one screenful, and a row to narrow it.
---@async
---@param args neotest.FindArgs
---@param prompt string
---@return neotest.FoundTest?
return function(args, prompt)
  task.leave_fast_event()
  local source = type(vim.ui.select) == "function" and debug.getinfo(vim.ui.select, "S").source or ""
  local limit = source:find("vim[/\\]ui%.lua$") and math.max(1, vim.o.lines - OTHER_ROWS) or nil
  local text = tostring(args.text or args[1] or "") ---@type string?
  while text do
    local tests, total = search({ text = text, limit = limit, adapter = args.adapter })
    if not tests then
      return nil
    elseif total == 0 then
      return notify.info(text == "" and "No test was found." or ('No test matches "%s".'):format(text))
    end
    if total == 1 and text ~= "" then
      return tests[1]
    end
    local more = total > #tests and { label = ("… %d more: narrow the search"):format(total - #tests) }
      or nil
    tests[#tests + 1] = more
    local chosen = text == "" and more or choose(tests, prompt, limit and vim.o.columns - NUMBER_CELLS)
    if limit then
      -- Without a redraw the list would stay on screen, with a prompt under it.
      vim.cmd.redraw()
    end
    if not chosen or chosen ~= more then
      return chosen
    end
    text = ask_for_text(text)
    vim.cmd.redraw()
    text = text ~= "" and text or nil
  end
end
