-- The link to the host. Nothing here blocks: calls are notifications that carry our own ids.
-- src/host/protocol.ts lists the messages.
local events = require("neotest.events")
local notify = require("neotest.notify")
local paths = require("neotest.paths")
local task = require("neotest.task")

local M = {}

---@class neotest.HostLink
---@field token integer
---@field job neotest.HostJob
---@field temp_dir string
---@field calls table<integer, fun(err: string?, value: any)>
---@field watchdog neotest.Watchdog
---@field environment? table<string, string> As the host last got it.

---@type neotest.HostLink?
local link
local last_token, last_call = 0, 0

---The output files of a host that was killed. Its results point to them until the next host starts.
---@type string?
local abandoned_dir

---@param to neotest.HostLink
---@param message table
local function send(to, message)
  to.job.send(vim.json.encode(message))
end

---Ends a link. Calls that still wait fail with `false`: the reason has been shown once, here.
---@param ended neotest.HostLink
---@param reason? string
local function close(ended, reason)
  if link ~= ended then
    return
  end
  link = nil
  if vim.v.exiting ~= vim.NIL then
    return
  end
  if reason then
    abandoned_dir = ended.temp_dir
    notify.error(reason)
  end
  require("neotest.mirror").halt()
  events.signal("host_stopped", reason ~= nil)
  for _, callback in pairs(ended.calls) do
    callback(M.STOPPED)
  end
end

---The error of a call whose host has ended or could not start. The user has already been told why.
M.STOPPED = "The host is not running."

---Runners see the editor's variables as they are now, such as a virtual environment chosen a moment ago.
local function send_environment()
  local variables = vim.fn.environ()
  if link and not vim.deep_equal(variables, link.environment) then
    link.environment = variables
    M.notify("environment", { variables = variables })
  end
end

---Sends the options, if the host is running.
function M.configure()
  if not link then
    return
  end
  local open_files = {}
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    open_files[#open_files + 1] = vim.api.nvim_buf_is_loaded(buf) and paths.of_buffer(buf) or nil
  end
  send_environment()
  M.notify("configure", {
    settings = require("neotest.host.settings").build(link.temp_dir),
    cwd = paths.real(vim.fn.getcwd(-1)),
    open_files = open_files,
  })
end

---@param token integer
---@return neotest.Watchdog
local function watchdog_for(token)
  return require("neotest.host.watchdog")({
    is_waiting = function()
      if link and link.token == token and not link.job.is_alive() then
        close(link, "The shared Node host has ended. Restart Neovim to start it again.")
      end
      return link ~= nil and link.token == token and next(link.calls) ~= nil
    end,
    ping = function()
      -- No call has the id 0, so the answer only counts as a sign of life.
      send(assert(link), { type = "call", id = 0, method = "ping", params = vim.empty_dict() })
    end,
    give_up = function(seconds)
      local frozen = assert(link)
      frozen.job.stop(true)
      close(
        frozen,
        ("The host gave no answer for %d seconds. It starts again on the next use."):format(seconds)
      )
    end,
  })
end

---Starts the host unless it is running. If it cannot, the user is told why.
---@return boolean running
function M.start()
  if link then
    return true
  end
  last_token = last_token + 1
  local token, temp_dir = last_token, vim.fn.tempname()
  local job, problem = require("neotest.host.job").start(token, function(reason)
    if link and link.token == token then
      close(link, reason)
    end
  end)
  if not job then
    notify.error(problem --[[@as string]])
    return false
  end
  link = { token = token, job = job, temp_dir = temp_dir, calls = {}, watchdog = watchdog_for(token) }
  if abandoned_dir then
    vim.fn.delete(abandoned_dir, "rf")
    abandoned_dir = nil
  end
  M.configure()
  require("neotest.mirror").reset()
  events.signal("host_launched")
  return true
end

---@return boolean
function M.is_running()
  return link ~= nil
end

---Ends the host and all that it runs.
function M.stop()
  if link then
    link.job.stop()
    close(link)
  end
end

---Sends a call that has no answer. A host that is not running is not started for it.
---@param method string
---@param params table
function M.notify(method, params)
  if link then
    send(link, { type = "call", method = method, params = params })
  end
end

---Calls the host, starting it if need be.
---@param method string
---@param params table
---@param callback fun(err: string?, value: any)
function M.request(method, params, callback)
  if vim.in_fast_event() then
    return vim.schedule(function()
      M.request(method, params, callback)
    end)
  end
  if not M.start() or not link then
    return callback(M.STOPPED)
  end
  send_environment()
  last_call = last_call + 1
  local encoded, text =
    pcall(vim.json.encode, { type = "call", id = last_call, method = method, params = params })
  if not encoded then
    return callback(("The arguments of %s must be plain data: %s"):format(method, text))
  end
  link.calls[last_call] = callback
  link.job.send(text)
  link.watchdog.arm()
end

---@async
---@param method string
---@param params table
---@return string? err, any value
function M.call(method, params)
  return task.await(function(resume)
    M.request(method, params, resume)
  end)
end

---Shows the error of a call, unless the user has seen its cause already.
---@param err? string
function M.show_error(err)
  if err and err ~= M.STOPPED then
    notify.warn(err)
  end
end

---The services that answer the host's calls: `a.b` is the function `b` of the module that `services.a` loads. The
---client fills this in, since the services lie in a layer above the link.
---@type table<string, fun(): table>
M.services = {}

---@param from neotest.HostLink
---@param call { id: integer, method: string, params: table }
local function serve(from, call)
  local service, name = call.method:match("^([%w_]+)%.([%w_]+)$")
  task.run(function()
    local value = M.services[service]()[name](call.params)
    return vim.json.encode({ type = "reply", id = call.id, value = value })
  end, function(ok, reply)
    reply = ok and reply or vim.json.encode({ type = "reply", id = call.id, error = notify.describe(reply) })
    if vim.in_fast_event() then
      vim.schedule_wrap(from.job.send)(reply)
    else
      from.job.send(reply)
    end
  end)
end

---Called by the host with a batch of messages.
---@param token integer
---@param batch string
function M.receive(token, batch)
  local from = link
  if not from or from.token ~= token then
    return
  end
  from.watchdog.heard()
  from.job.heard()
  local ok, err = xpcall(function()
    local messages = vim.json.decode(batch, { luanil = { object = true, array = true } })
    require("neotest.host.inbox")(messages, function(message)
      if message.type == "call" then
        return serve(from, message)
      end
      local callback = from.calls[message.id]
      from.calls[message.id] = nil
      return callback and callback(message.error, message.value)
    end)
  end, debug.traceback)
  if ok then
    return send(from, { type = "ack" })
  end
  -- The mirror may now be wrong, and a wrong status is worse than a restart.
  from.job.stop()
  close(from, "The editor could not follow the host, which starts again on the next use.\n" .. err)
end

---Called by the shared host in place of starting.
---@param token integer
---@param what string "build", or the version of its Node.
function M.outdated(token, what)
  if link and link.token == token then
    local too_old = "The stock Node host runs Node %s. Give it Node 20 or later, or unset `host`."
    close(link, what == "build" and require("neotest.host.job").build_advice() or too_old:format(what))
  end
end

return M
