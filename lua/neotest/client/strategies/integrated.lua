-- A terminal job in the editor. The host starts ordinary runs itself, so this is only for adapters and strategies
-- that require it by name.
local FanoutAccum = require("neotest.types.fanout_accum")
local Queue = require("neotest.lib.queue")
local task = require("neotest.task")

---@param job integer
---@param subscribe fun(subscriber: fun(data: string)): fun()
---@param size { width: integer, height: integer }
local function attach(job, subscribe, size)
  local ui, buf = require("neotest.lib.ui"), vim.api.nvim_create_buf(false, true)
  local terminal = ui.open_term(buf, {
    on_input = function(_, _, _, keys)
      pcall(vim.api.nvim_chan_send, job, keys)
    end,
  })
  local unsubscribe = subscribe(function(data)
    vim.api.nvim_chan_send(terminal, data)
  end)
  vim.api.nvim_create_autocmd("BufWipeout", { pattern = ("<buffer=%d>"):format(buf), callback = unsubscribe })
  local float = ui.float.open({ buffer = buf, width = size.width, height = size.height })
  vim.bo[buf].filetype, vim.bo[buf].bufhidden = "neotest-attach", "wipe"
  float:jump_to()
end

---@async
---@param spec neotest.RunSpec
---@return neotest.Process
return function(spec)
  task.leave_fast_event()
  local options = type(spec.strategy) == "table" and spec.strategy or {}
  local size = vim.tbl_extend("keep", options, require("neotest.config").strategies.integrated)
  local path = vim.fn.tempname()
  local file = assert(io.open(path, "wb"))
  file:setvbuf("no")
  -- The file holds what came before, so nothing piles up in memory.
  local output = FanoutAccum(function() end)
  local function subscribe(subscriber)
    local before = assert(io.open(path, "rb"))
    subscriber(before:read("*a"))
    before:close()
    return output:subscribe(subscriber)
  end
  local code, on_exit = nil, {}
  local function exited(exit_code)
    code = exit_code
    file:close()
    for _, callback in ipairs(on_exit) do
      callback()
    end
  end

  local started, job = pcall(vim.fn.jobstart, spec.command, {
    cwd = spec.cwd,
    env = spec.env,
    pty = true,
    width = size.width,
    height = size.height,
    on_stdout = function(_, lines)
      local data = table.concat(lines, "\n")
      if data ~= "" and not code then
        file:write(data)
        output:push(data)
      end
    end,
    on_exit = function(_, exit_code)
      exited(exit_code)
    end,
  })
  if not started or job <= 0 then
    file:write(started and "The command could not be started." or job)
    exited(1)
  end

  return {
    is_complete = function()
      return code ~= nil
    end,
    output = function()
      return path
    end,
    output_stream = function()
      local queue = Queue.new()
      subscribe(function(data)
        return data ~= "" and queue:put(data)
      end)
      queue.closed = code ~= nil
      table.insert(on_exit, function()
        queue:close()
      end)
      return function()
        return queue:read()
      end
    end,
    attach = function()
      task.leave_fast_event()
      attach(job, subscribe, size)
    end,
    stop = function()
      task.leave_fast_event()
      return code or vim.fn.jobstop(job)
    end,
    result = function()
      if not code then
        task.await(function(resume)
          table.insert(on_exit, resume)
        end)
      end
      return code
    end,
  }
end
