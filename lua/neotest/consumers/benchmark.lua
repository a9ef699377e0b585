-- Times discovery from a new host, and profiles the editor's share of it.
local host = require("neotest.host")
local pace = require("neotest.pace")
local task = require("neotest.task")

local M = {}

---@type neotest.Client
local client

---@param format string
---@param ... any
local function say(format, ...)
  io.stdout:write(format:format(...), "\n")
end

---@param log_path string
---@param svg_path string
local function draw_flame_graph(log_path, svg_path)
  for _, program in ipairs({ "inferno-flamegraph", "flamegraph" }) do
    if vim.fn.executable(program) == 1 then
      vim.fn.writefile(vim.fn.systemlist({ program, log_path }), svg_path)
      return say("Flame graph: %s", svg_path)
    end
  end
  say("No flame graph: neither inferno-flamegraph nor flamegraph is installed.")
end

---Prints the times, and quits. Meant for `nvim --headless`.
---@param args? { num_runs?: integer, log_path?: string, svg_path?: string }
M.start = task.entry(function(args)
  args =
    vim.tbl_extend("keep", args or {}, { num_runs = 10, log_path = "profile.log", svg_path = "profile.svg" })
  local can_profile, profiler = pcall(require, "jit.p")
  if can_profile then
    profiler.start("G", args.log_path)
  end
  local total = 0
  for index = 1, args.num_runs do
    host.stop()
    local began = pace.now()
    client:get_adapters()
    if not host.is_running() then
      say("The host did not start. See :checkhealth neotest.")
      return vim.schedule(vim.cmd.cquit)
    end
    total = total + pace.now() - began
    say("Run %d: %.3f s", index, (pace.now() - began) / 1000)
    -- Leaves the host's own message, during which it must not be stopped.
    task.await(vim.schedule)
  end
  say("Total: %.3f s\nAverage: %.3f s", total / 1000, total / 1000 / args.num_runs)
  if can_profile then
    profiler.stop()
    say("Profile: %s", args.log_path)
    draw_flame_graph(args.log_path, args.svg_path)
  else
    say("No profile: this Neovim lacks LuaJIT's jit.p.")
  end
  vim.cmd.quit()
end)

return setmetatable(M, {
  __call = function(_, given)
    client = given
    return M
  end,
})
