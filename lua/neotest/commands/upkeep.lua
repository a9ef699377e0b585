-- The subcommands that look after the plugin itself.
local host = require("neotest.host")

local M = {}

function M.refresh()
  host.request("refresh", { reset = true }, host.show_error)
end

function M.restart()
  host.stop()
  host.start()
end

function M.log()
  local path = require("neotest.logging"):get_filename()
  if not vim.uv.fs_stat(path) then
    return require("neotest.notify").info("The log is empty. Lower `log_level` to have more in it.")
  end
  vim.cmd.split({ vim.fn.fnameescape(path), mods = { tab = vim.fn.tabpagenr() } })
  vim.cmd("normal! G")
end

return M
