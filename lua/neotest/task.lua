-- Coroutines for code that waits for the host. They are nvim-nio's tasks where that is installed,
-- since third-party adapters and consumers call its functions from inside them.
local M = {}

---@type table|false|nil
local nio

---@type table<thread, true>
local own = setmetatable({}, { __mode = "k" })

---@return table|false
local function find_nio()
  if not nio and (nio == nil or package.loaded.nio) then
    local found, module = pcall(require, "nio")
    nio = found and module
  end
  return nio or false
end

---@param ok boolean
---@param err any
local function report(ok, err)
  if not ok then
    local notify = require("neotest.notify")
    notify.error(notify.describe(err))
  end
end

---Starts `fn` at once as a task.
---@param fn async fun(): ...
---@param on_done? fun(ok: boolean, ...: any) Gets its results or its error. By default an error is shown.
function M.run(fn, on_done)
  on_done = on_done or report
  if find_nio() then
    -- Caught here, since nio would wrap the message in a traceback.
    nio.run(function()
      on_done(pcall(fn))
    end, report)
    return
  end
  local thread = coroutine.create(fn)
  own[thread] = true
  local step
  local function stepped(ok, ...)
    if coroutine.status(thread) == "dead" then
      return on_done(ok, ...)
    end
    local registered, err = pcall((...), step)
    if not registered then
      on_done(false, err)
    end
  end
  function step(...)
    stepped(coroutine.resume(thread, ...))
  end
  step()
end

---Whether the caller is inside a task, and so may wait.
---@return boolean
function M.is_async()
  local thread = coroutine.running()
  return own[thread or false] or (package.loaded.nio ~= nil and require("nio").current_task() ~= nil)
end

---Waits until `register` has called its argument, once, and returns what it passed.
---@async
---@param register fun(resume: fun(...: any))
---@return ...
function M.await(register)
  if own[coroutine.running() or false] then
    return coroutine.yield(register)
  end
  assert(M.is_async(), "this neotest function waits, so it must be called from an async context")
  return require("nio").wrap(register, 1)()
end

---What a task carries for the library functions that it calls.
---@class neotest.TaskLocals
---@field urgent? boolean Someone is waiting for it.
---@field edited? { path: string, text: string } A modified buffer, to read in place of its file.
---@field streams? neotest.FileStream[] Collects the streams that it opens.
---@field focus? neotest.Focus Where the user was when it first waited.
---@field run? neotest.Run The run that it works for.

---@type table<thread, neotest.TaskLocals>
local locals = setmetatable({}, { __mode = "k" })

---@param replacement? neotest.TaskLocals
---@return neotest.TaskLocals
function M.locals(replacement)
  local thread = coroutine.running()
  if not thread then
    return {}
  end
  locals[thread] = replacement or locals[thread] or {}
  return locals[thread]
end

---Runs the functions side by side, and waits for all. The first error is then raised.
---@async
---@param functions (async fun())[]
function M.all(functions)
  local left, failure, finished = #functions, nil, nil
  for _, fn in ipairs(functions) do
    M.run(fn, function(ok, err)
      left, failure = left - 1, failure or (not ok and err) or nil
      return left == 0 and finished and finished()
    end)
  end
  if left > 0 then
    M.await(function(resume)
      finished = resume
    end)
  end
  return failure and error(failure, 0)
end

---@async
---@param ms integer
function M.sleep(ms)
  M.await(function(resume)
    vim.defer_fn(resume, ms)
  end)
end

---Leaves a libuv callback, where most of the API may not be called.
---@async
function M.leave_fast_event()
  if vim.in_fast_event() then
    M.await(vim.schedule)
  end
end

---Makes an async function callable from anywhere. Inside a task the caller waits for it.
---@generic F: function
---@param fn F
---@return F
function M.entry(fn)
  return function(...)
    local args, count = { ... }, select("#", ...)
    local function body()
      M.leave_fast_event()
      return fn(unpack(args, 1, count))
    end
    if M.is_async() then
      return body()
    end
    M.run(body)
  end
end

return M
