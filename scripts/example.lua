-- The config of `npm start`: shows the summary or, with no terminal, runs the suite and prints its counts.
vim.opt.runtimepath:prepend(vim.env.NEOTEST_PLUGIN)
vim.o.number, vim.o.signcolumn = true, "yes"
vim.diagnostic.config({ virtual_text = true })

local function show_summary()
  require("neotest").summary.open()
  vim.notify("Try :Neotest run suite, or r on a row of the summary (? lists its keys).")
end

local function run_and_print_counts()
  local neotest = require("neotest")
  require("neotest.task").run(
    function()
      neotest.run.run({ suite = true })
      local adapter_id = neotest.state.adapter_ids()[1]
      return adapter_id and neotest.state.status_counts(adapter_id)
    end,
    vim.schedule_wrap(function(ok, counts)
      if ok and counts and counts.passed + counts.failed > 0 then
        io.stdout:write(("%d passed, %d failed\n"):format(counts.passed, counts.failed))
        vim.cmd("qall!")
      end
      io.stderr:write("\nThe example did not run. ", ok and "" or counts, "\n")
      vim.cmd("cquit!")
    end)
  )
end

vim.api.nvim_create_autocmd("VimEnter", {
  callback = vim.schedule_wrap(function()
    (#vim.api.nvim_list_uis() > 0 and show_summary or run_and_print_counts)()
  end),
})
