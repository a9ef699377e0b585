-- The two ways to have a host: as our own Node process, or inside Neovim's stock Node host.
local node = require("neotest.host.node")
local paths = require("neotest.paths")

local M = {}

local NOT_BUILT, NODE_TOO_OLD = 78, 79
local STDERR_LINES = 15

---@class neotest.HostJob
---@field send fun(text: string)
---@field stop fun(force?: boolean) With `force`, it gets no chance to clean up.
---@field is_alive fun(): boolean
---@field heard fun() Something has come from it.

---@return string
function M.build_advice()
  local root = paths.plugin_root()
  local state = vim.uv.fs_stat(root .. "/dist/build.json") and "was updated but not rebuilt" or "is not built"
  if vim.fn.filewritable(root) ~= 2 then
    local advice = "Install a copy that `npm pack` has built: see :help neotest-read-only"
    return ("The plugin %s, and its folder %s is read-only. %s"):format(state, root, advice)
  end
  return ("The plugin %s. Run :Neotest build."):format(state)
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

---@param program string
---@param token integer
---@param on_exit fun(code: integer, stderr: string[])
---@return integer channel
local function spawn(program, token, on_exit)
  local stderr, root = { "" }, paths.plugin_root()
  return vim.fn.jobstart({ program, root .. "/rplugin/node/neotest/index.js", tostring(token) }, {
    rpc = true,
    -- Outside the project, so that a version manager does not pick the project's Node for the host.
    cwd = root,
    -- These variables are meant for the user's own programs, and slow or break the host's start. Runners still get
    -- them.
    env = { NODE_OPTIONS = "", NODE_ENV = "production", NODE_EXTRA_CA_CERTS = "" },
    on_stderr = function(_, lines)
      lines[1] = table.remove(stderr) .. lines[1]
      stderr = vim.list_slice(vim.list_extend(stderr, lines), math.max(1, #stderr - STDERR_LINES))
    end,
    on_exit = function(_, code)
      on_exit(code, stderr)
    end,
  })
end

---@param token integer
---@param on_exit fun(reason: string)
---@return neotest.HostJob?, string? problem
local function start_own(token, on_exit)
  local program, problem = node.program()
  if not program then
    return nil, problem
  end
  local channel, pid ---@type integer, integer
  ---Messages are queued here until the host answers, since it may have to start again on another Node.
  ---@type string[]?
  local unheard = {}
  local function send(text)
    -- If the host has just died, `on_exit` is about to report that.
    pcall(vim.rpcnotify, channel, "neotest", text)
  end
  local function launch(with)
    channel = spawn(with, token, function(code, stderr)
      if code ~= NODE_TOO_OLD or not unheard then
        return on_exit(describe_exit(code, stderr))
      end
      local found, why_not = node.adopt(table.concat(stderr, "\n"))
      if not found then
        return on_exit(why_not)
      end
      launch(found)
      vim.iter(unheard):each(send)
    end)
    pid = vim.fn.jobpid(channel)
  end
  launch(program)
  return {
    send = function(text)
      if unheard then
        table.insert(unheard, text)
      end
      send(text)
    end,
    heard = function()
      unheard = nil
    end,
    stop = function(force)
      unheard = nil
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
    -- Other plugins use the shared host too, so it is not stopped. The next start, with its new token, closes this
    -- session.
    stop = function() end,
    heard = function() end,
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
