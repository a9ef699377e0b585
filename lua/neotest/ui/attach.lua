-- A terminal on a running process: its output so far and from now on, and keys for it.
local config = require("neotest.config")
local float = require("neotest.ui.float")
local host = require("neotest.host")

local M = {}

---@type table<neotest.RunProcess, neotest.Float>
local attached = setmetatable({}, { __mode = "k" })

---@param process neotest.RunProcess
function M.open(process)
  if attached[process] and vim.api.nvim_win_is_valid(attached[process].win_id) then
    attached[process]:jump_to()
    return vim.cmd.startinsert()
  end
  local buf = vim.api.nvim_create_buf(false, true)
  local size = config.strategies.integrated
  attached[process] = float.open({
    width = size.width,
    height = size.height,
    buffer = buf,
    enter = true,
    title = "Attached (CTRL-\\ CTRL-N, then q, leaves)",
  })
  -- Replayed output may hold questions to the terminal, whose late answers would reach the process as keys.
  local replaying = false
  local channel = vim.api.nvim_open_term(buf, {
    on_input = function(_, _, _, text)
      if not replaying and not process.code then
        host.notify("input", { process = process.id, text = text })
      end
    end,
  })
  vim.bo[buf].bufhidden, vim.bo[buf].filetype = "wipe", "neotest-attach"
  float.map_close(buf)
  vim.cmd.startinsert()

  local is_live = false
  require("neotest.ui.tail")(process.output, {
    is_growing = function()
      return not process.code
    end,
    is_wanted = function()
      return vim.api.nvim_buf_is_loaded(buf)
    end,
    data = function(text)
      replaying = not is_live
      vim.api.nvim_chan_send(channel, text)
      replaying = false
    end,
    skipped = function(bytes)
      vim.api.nvim_chan_send(channel, ("\r\n\27[0m[%d bytes left out]\r\n"):format(bytes))
    end,
    caught_up = function(ended)
      is_live = true
      if ended then
        vim.api.nvim_chan_send(
          channel,
          ("\r\n\27[0m[Ended with code %d. q closes]"):format(process.code or -1)
        )
        if vim.api.nvim_get_current_buf() == buf and vim.fn.mode() == "t" then
          vim.api.nvim_feedkeys(vim.keycode("<C-\\><C-n>"), "n", false)
        end
      end
    end,
  })
end

return M
