-- The last run. Each working folder's is stored, so that it survives a restart.
local notify = require("neotest.notify")

local M = {}

local VERSION = 1
local MAX_BYTES = 256 * 1024
local MAX_FILES = 200

---@class neotest.LastRun
---@field id string
---@field args neotest.run.RunArgs
---@field selection? table<string, string[]> For a run of marked or failed tests.

---@type neotest.LastRun?
local last

---@return string? path Nothing if runs are not stored.
local function file_path()
  if not require("neotest.config").persist.enabled or vim.in_fast_event() then
    return nil
  end
  local name = vim.fn.sha256(require("neotest.paths").real(vim.fn.getcwd(-1))):sub(1, 32)
  return vim.fs.joinpath(vim.fn.stdpath("state") --[[@as string]], "neotest", "last-run", name .. ".json")
end

---@param selection any
---@return boolean
local function is_selection(selection)
  return type(selection) == "table"
    and next(selection) ~= nil
    and vim.iter(pairs(selection)):all(function(adapter_id, ids)
      return type(adapter_id) == "string" and type(ids) == "table" and type(ids[1]) == "string"
    end)
end

---@param path string
---@return neotest.LastRun? run, boolean? is_newer A later release wrote it, so it is left alone.
local function read(path)
  local file = io.open(path, "rb")
  if not file then
    return nil
  end
  local text = file:read(MAX_BYTES)
  file:close()
  local decoded, stored = pcall(vim.json.decode, text or "", { luanil = { object = true } })
  stored = decoded and type(stored) == "table" and stored or {}
  if type(stored.version) == "number" and stored.version > VERSION then
    return nil, true
  end
  local is_whole = type(stored.id) == "string" and type(stored.args) == "table"
  if stored.version == VERSION and is_whole and (not stored.selection or is_selection(stored.selection)) then
    return { id = stored.id, args = stored.args, selection = stored.selection }
  end
  if vim.uv.fs_rename(path, path .. ".damaged") then
    notify.warn(("The stored last run could not be read, and was set aside as %s.damaged."):format(path))
  end
end

---@param dir string
local function prune(dir)
  local files = {}
  for name in vim.fs.dir(dir) do
    local stat = vim.uv.fs_stat(vim.fs.joinpath(dir, name))
    files[#files + 1] = stat and { path = vim.fs.joinpath(dir, name), time = stat.mtime.sec } or nil
  end
  table.sort(files, function(a, b)
    return a.time > b.time
  end)
  for index = MAX_FILES + 1, #files do
    os.remove(files[index].path)
  end
end

---@param run neotest.LastRun
---@param path string
local function write(run, path)
  local args = {}
  -- Functions, such as a strategy, cannot be stored.
  for key, value in pairs(run.args) do
    if type(key) == "string" and pcall(vim.json.encode, value) and not vim.is_callable(value) then
      args[key] = value
    end
  end
  local stored, is_newer = read(path)
  if is_newer then
    return
  end
  local text = vim.json.encode({ version = VERSION, id = run.id, args = args, selection = run.selection })
  if #text > MAX_BYTES then
    os.remove(path)
    return
  end
  vim.fn.mkdir(vim.fs.dirname(path), "p")
  -- Private, since `env` may hold secrets. The rename keeps other editors from reading half of it.
  local draft = ("%s.%d.tmp"):format(path, vim.uv.os_getpid())
  local fd = assert(vim.uv.fs_open(draft, "w", tonumber("600", 8)))
  local written, err = vim.uv.fs_write(fd, text)
  vim.uv.fs_close(fd)
  if written ~= #text then
    os.remove(draft)
    error(err or "the disk is full", 0)
  end
  assert(vim.uv.fs_rename(draft, path))
  return not stored and prune(vim.fs.dirname(path))
end

local has_warned = false

---@param run neotest.LastRun
function M.set(run)
  -- Running it again must check the snapshots, not accept whatever has changed since.
  run.args = vim.tbl_extend("force", {}, run.args)
  run.args.update_snapshots = nil
  last = run
  local path = file_path()
  if path then
    local ok, err = pcall(write, run, path)
    if not ok and not has_warned then
      has_warned = true
      notify.warn(("The last run could not be stored in %s: %s"):format(path, err))
    end
  end
end

---@return string? position_id, neotest.run.RunArgs? args, table<string, string[]>? selection
function M.get()
  local path = not last and file_path()
  local run = last or (path and read(path))
  if run then
    return run.id, run.args, run.selection
  end
  return nil, nil, nil
end

return M
