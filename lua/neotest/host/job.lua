-- The two ways to have a host: as our own Node process, or inside Neovim's stock Node host.
local paths = require("neotest.paths")

local M = {}

local NOT_BUILT = 78
local STDERR_LINES = 15

---@class neotest.HostJob
---@field send fun(text: string)
---@field stop fun(force?: boolean) With `force`, it gets no chance to clean up.
---@field is_alive fun(): boolean

---@return string
function M.build_advice()
  local root = paths.plugin_root()
  local state = vim.uv.fs_stat(root .. "/dist/build.json") and "was updated but not rebuilt" or "is not built"
  return ("The plugin %s. Run `npm ci` in %s."):format(state, root)
end

---@param code integer
---@param stderr string[]
---@return string
local function describe_exit(code, stderr)
  if code == NOT_BUILT then
    return M.build_advice()
  end
  local said = vim.trim(table.concat(stderr, "\n"))
  return ("The host ended unexpectedly (exit code %d). It starts again on the next use.%s"):format(
    code,
    said == "" and "" or "\n" .. said
  )
end

---@param token integer
---@param on_exit fun(reason: string)
---@return neotest.HostJob?, string? problem
local function start_own(token, on_exit)
  local node = require("neotest.config").node
  if vim.fn.executable(node) == 0 then
    return nil,
      ("Node was not found as `%s`. Install Node 20 or later, or set the `node` option."):format(node)
  end
  local stderr = { "" }
  local root = paths.plugin_root()
  local channel = vim.fn.jobstart({ node, root .. "/rplugin/node/neotest/index.js", tostring(token) }, {
    rpc = true,
    -- Outside the project, so that a version manager does not pick the project's Node for the host.
    cwd = root,
    -- These are for the user's own programs, and slow or break the host's start. Runners still get them.
    env = { NODE_OPTIONS = "", NODE_ENV = "production", NODE_EXTRA_CA_CERTS = "" },
    on_stderr = function(_, lines)
      lines[1] = table.remove(stderr) .. lines[1]
      stderr = vim.list_slice(vim.list_extend(stderr, lines), math.max(1, #stderr - STDERR_LINES))
    end,
    on_exit = function(_, code)
      on_exit(describe_exit(code, stderr))
    end,
  })
  local pid = vim.fn.jobpid(channel)
  return {
    send = function(text)
      -- If it has just died, `on_exit` is about to say so.
      pcall(vim.rpcnotify, channel, "neotest", text)
    end,
    stop = function(force)
      if force then
        vim.uv.kill(pid, "sigkill")
      end
      vim.fn.jobstop(channel)
    end,
    is_alive = function()
      return true
    end,
  }
end

---@param token integer
---@return neotest.HostJob?, string? problem
local function start_shared(token)
  if not vim.uv.fs_stat(paths.plugin_root() .. "/dist/build.json") then
    return nil, M.build_advice()
  end
  local function send(text)
    return pcall(vim.fn.NeotestHostReceive, token, text)
  end
  -- An acknowledgement is harmless, and makes Neovim start the stock host.
  local ok, err = send('{"type":"ack"}')
  if not ok then
    local advice = "Install the `neovim` npm package, run :UpdateRemotePlugins and restart, or unset `host`."
    return nil, ('host = "shared" needs the stock Node host. %s\n%s'):format(advice, err)
  end
  local channel = vim.fn["remote#host#Require"]("node")
  return {
    send = send,
    -- Other plugins live there too. The next start, with its new token, closes this one's session.
    stop = function() end,
    is_alive = function()
      return vim.api.nvim_get_chan_info(channel).id ~= nil
    end,
  }
end

---@param token integer Names this start of the host in all that it sends.
---@param on_exit fun(reason: string)
---@return neotest.HostJob?, string? problem
function M.start(token, on_exit)
  if require("neotest.config").host == "shared" then
    return start_shared(token)
  end
  return start_own(token, on_exit)
end

return M
