-- Notices a host that has stopped answering while the editor waits for it.
local INTERVAL_MS = 2000
-- Beats are counted, not seconds, so that a suspended or busy editor does not blame the host.
local SILENT_BEATS = 6

---@class neotest.Watchdog
---@field heard fun() Something came from the host.
---@field arm fun() The editor is waiting for the host.

---@param host { is_waiting: (fun(): boolean), ping: fun(), give_up: fun(seconds: integer) }
---@return neotest.Watchdog
return function(host)
  local silent, armed = 0, false
  local function beat()
    if not host.is_waiting() then
      armed = false
    elseif silent >= SILENT_BEATS then
      armed = false
      host.give_up(SILENT_BEATS * INTERVAL_MS / 1000)
    else
      silent = silent + 1
      host.ping()
      vim.defer_fn(beat, INTERVAL_MS)
    end
  end
  return {
    heard = function()
      silent = 0
    end,
    arm = function()
      if not armed then
        armed, silent = true, 0
        vim.defer_fn(beat, INTERVAL_MS)
      end
    end,
  }
end
