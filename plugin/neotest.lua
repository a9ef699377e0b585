vim.api.nvim_create_user_command("Neotest", function()
  require("neotest").run.run()
end, { nargs = "*" })
