-- The subcommands that look after the plugin itself.
local host = require("neotest.host")
local notify = require("neotest.notify")

local M = {}

function M.refresh()
  host.request("refresh", { reset = true }, host.show_error)
end

function M.restart()
  host.stop()
  host.start()
end

local building = false

function M.build()
  local node, missing = require("neotest.host.node").program()
  if building or not node then
    return notify.warn(missing or "The build is already under way.")
  end
  building = true
  require("neotest.host.installer")(require("neotest.paths").plugin_root(), node, function(step)
    notify.info(step .. "…")
  end, function(problem)
    building = false
    if problem then
      return notify.error(problem)
    end
    notify.info(host.is_running() and "Built. :Neotest restart starts the new host." or "Built.")
  end)
end

function M.log()
  local path = require("neotest.logging"):get_filename()
  if not vim.uv.fs_stat(path) then
    return notify.info("The log is empty. Lower `log_level` to have more in it.")
  end
  vim.cmd.split({ vim.fn.fnameescape(path), mods = { tab = vim.fn.tabpagenr() } })
  vim.cmd("normal! G")
end

return M
