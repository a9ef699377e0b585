-- :Neotest and the <Plug> maps. Nothing else is loaded until one of them is used.
if vim.fn.has("nvim-0.10") == 0 then
  return vim.notify("neotest needs Neovim 0.10 or later.", vim.log.levels.ERROR)
end

local function define_command()
  vim.api.nvim_create_user_command("Neotest", function(command)
    if not require("neotest.copies").warn() then
      require("neotest.commands").run(command.fargs, command.bang, command)
    end
  end, {
    desc = "Run tests and see their results",
    nargs = "*",
    bang = true,
    range = true,
    complete = function(...)
      local _, shadowed = require("neotest.copies").find()
      return shadowed and {} or require("neotest.commands").complete(...)
    end,
  })
end

define_command()

-- If upstream is installed too, its command may replace this one, which is the one that can say so.
vim.schedule(function()
  if #vim.api.nvim_get_runtime_file("lua/neotest/init.lua", true) > 1 then
    define_command()
    local _, shadowed = require("neotest.copies").find()
    -- None of this plugin's code would run to say it later.
    if shadowed then
      require("neotest.copies").warn()
    end
  end
end)

for name, words in pairs({
  run = "run",
  ["run-file"] = "run file",
  ["run-suite"] = "run suite",
  ["run-last"] = "run last",
  ["run-failed"] = "run failed",
  ["run-related"] = "run related",
  ["run-changed"] = "run changed",
  coverage = "coverage",
  ["coverage-toggle"] = "coverage toggle",
  ["coverage-tests"] = "coverage tests",
  ["next-uncovered"] = "coverage next",
  ["prev-uncovered"] = "coverage prev",
  values = "values",
  ["values-toggle"] = "values toggle",
  inspect = "inspect",
  trace = "trace run",
  ["trace-next"] = "trace next",
  ["trace-prev"] = "trace prev",
  debug = "run strategy=dap",
  find = "find",
  ["find-run"] = "find run",
  profile = "profile",
  stop = "stop",
  attach = "attach",
  output = "output",
  ["output-panel"] = "output-panel",
  summary = "summary",
  watch = "watch",
  next = "jump next",
  prev = "jump prev",
  ["next-failed"] = "jump next status=failed",
  ["prev-failed"] = "jump prev status=failed",
}) do
  vim.api.nvim_set_keymap(
    "n",
    ("<Plug>(neotest-%s)"):format(name),
    ("<Cmd>Neotest %s<CR>"):format(words),
    { noremap = true }
  )
end
vim.api.nvim_set_keymap("x", "<Plug>(neotest-inspect)", "<Cmd>Neotest inspect<CR>", { noremap = true })
