-- The last run. The host stores one for each working folder. The editor keeps its own copy too, since only that copy
-- has the arguments that are functions.
local host = require("neotest.host")
local paths = require("neotest.paths")
local task = require("neotest.task")

local M = {}

---@class neotest.LastRun A `LastRun` of src/run/stored/last-run.ts.
---@field id string
---@field args neotest.run.RunArgs
---@field selection? table<string, string[]>
---@field cursor? { path: string, row?: integer }

---@type neotest.LastRun?
local last

---@return string
local function working_folder()
  return paths.real(vim.fn.getcwd(-1))
end

---@param run neotest.LastRun
function M.set(run)
  -- Running it again must check the snapshots, not accept whatever has changed since.
  run.args = vim.tbl_extend("force", {}, run.args)
  run.args.update_snapshots = nil
  last = run
  local plain = vim.tbl_extend("force", run, { args = vim.empty_dict() })
  for key, value in pairs(run.args) do
    if type(key) == "string" and pcall(vim.json.encode, value) and not vim.is_callable(value) then
      plain.args[key] = value
    end
  end
  task.run(function()
    task.leave_fast_event()
    host.show_error((host.call("set_last_run", { cwd = working_folder(), run = plain })))
  end)
end

---@async
---@return string? position_id, neotest.run.RunArgs? args, table<string, string[]>? selection
---@return { row?: integer }? cursor Where the cursor's line is now, if it was among unlisted tests.
function M.get()
  local run = last
  if run and not run.cursor then
    return run.id, run.args, run.selection
  end
  task.leave_fast_event()
  local err, stored = host.call("last_run", { cwd = working_folder() })
  task.leave_fast_event()
  host.show_error(err)
  if run then
    -- A host that has restarted may have no last run, or another editor's.
    return run.id, run.args, run.selection, stored and stored.id == run.id and stored.cursor or {}
  elseif stored then
    return stored.id, stored.args, stored.selection, stored.cursor
  end
end

---For a caller that cannot wait for the host. It only reads the host's file, and never changes it.
---@return string? position_id, neotest.run.RunArgs? args
function M.peek()
  if last then
    return last.id, last.args
  elseif not require("neotest.config").persist.enabled or vim.in_fast_event() then
    return nil, nil
  end
  local name = vim.fn.sha256(working_folder()):sub(1, 32) .. ".json"
  local path = vim.fs.joinpath(vim.fn.stdpath("state") --[[@as string]], "neotest", "last-run", name)
  local ok, stored = pcall(function()
    return vim.json.decode(table.concat(vim.fn.readfile(path)), { luanil = { object = true } })
  end)
  stored = ok and type(stored) == "table" and stored or {}
  if stored.version == 1 and type(stored.id) == "string" and type(stored.args) == "table" then
    return stored.id, stored.args
  end
  return nil, nil
end

return M
