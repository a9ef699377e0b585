-- The name under which adapters ask for nvim-nio. Nothing else in this plugin needs it.
local found, nio = pcall(require, "nio")
if not found and tostring(nio):find("module 'nio' not found", 1, true) then
  error("neotest.async is nvim-nio, which is not installed. Add the plugin nvim-neotest/nvim-nio.", 0)
end
return found and nio or error(nio, 0)
