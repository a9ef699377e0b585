-- :Neotest messages
local Canvas = require("neotest.ui.canvas")

local GROUPS = { warn = "WarningMsg", error = "ErrorMsg" }

return function()
  local detail, lines, newest = require("neotest.ui.highlights")().detail, {}, 1
  for _, message in ipairs(require("neotest.notify").history) do
    newest = #lines + 1
    for index, line in ipairs(vim.split(message.text, "\r?\n")) do
      local margin = index == 1 and os.date("%T ", message.time) or "  "
      lines[#lines + 1] = Canvas.line({ { margin, detail }, { line, GROUPS[message.level] } })
    end
  end
  lines[1] = lines[1] or Canvas.line({ { "There has been no message.", detail } })
  local float = require("neotest.ui.float").page("Messages", "neotest-messages", lines)
  vim.api.nvim_win_set_cursor(float.win_id, { newest, 0 })
end
