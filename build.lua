-- Builds the plugin. lazy.nvim runs this by itself; anyone else can run `nvim -l build.lua`.
local root = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h")
local config = package.loaded["neotest.config"]

local steps, ended, problem = {}, false, nil
dofile(root .. "/lua/neotest/host/installer.lua")(root, config and config.node or "node", function(step)
  table.insert(steps, step)
end, function(fault)
  ended, problem = true, fault
end)

-- lazy.nvim runs this in a coroutine, and shows what that yields.
local thread, is_main = coroutine.running()
while not ended or steps[1] do
  local step = table.remove(steps, 1)
  if thread and not is_main then
    coroutine.yield(step)
  elseif step then
    print(step)
  else
    vim.wait(50)
  end
end
if problem then
  error(problem, 0)
end
