-- Choosing the profile that runs use.
local events = require("neotest.events")
local notify = require("neotest.notify")
local profiles = require("neotest.config.profiles")

local M = {}

local NONE = "(none)"

---@param name string|false
function M.choose(name)
  -- On the command line, "none" is the only way to choose no profile, unless a profile has that name.
  name = (name ~= "none" or not profiles.check(name)) and name
  local problem = name and profiles.check(name)
  if problem then
    return notify.warn(problem)
  end
  profiles.chosen = name or nil
  events.signal("profile_changed")
  notify.info(name and ("Runs use the profile %s."):format(name) or "Runs use no profile.")
end

function M.pick()
  local names = profiles.names()
  if not names[1] then
    return notify.info("No profile is set up. See :help neotest-profiles")
  end
  names[#names + 1] = NONE
  local prompt = ("Profile, now %s:"):format(profiles.chosen or "none")
  vim.ui.select(names, { prompt = prompt, kind = "neotest.profile" }, function(name)
    return name and M.choose(name ~= NONE and name)
  end)
end

return M
