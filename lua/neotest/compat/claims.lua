-- Asks a Lua adapter which files are its own, and in which root.
local guard = require("neotest.compat.guard")
local pace = require("neotest.pace")
local paths = require("neotest.paths")
local wire = require("neotest.compat.wire")

local memoize = require("neotest.lib.func_util").memoize

local M = {}

---@async
---@param entry neotest.AdapterEntry
---@param name string
---@param ... any
---@return any answer It throws if there is none.
local function ask(entry, name, ...)
  pace.breathe()
  local ok, answer = guard.call(entry, name, { ... })
  if ok and name == "root" and answer and type(answer) ~= "string" then
    ok, answer = false, guard.blame(entry, name, ("it returned a %s, not a path"):format(type(answer)))
  end
  if not ok then
    guard.report_once(entry, name, answer)
    error(answer, 0)
  end
  return answer
end

---The roots in which each adapter is active. Some adapters start a process for every question. So an adapter is not
---asked about a file outside its roots until the user opens or asks for that file, or a built-in adapter would claim
---it.
---@class neotest.AdapterRoots
---@field epoch integer The host numbers each fresh start: new options, a new working folder, a refresh.
---@field by_folder table<string, string|false> What `root` said of the working folder and of named folders.
---@field adopted table<string, true> Those of the files that the user opened or named.

---@type table<neotest.AdapterEntry, neotest.AdapterRoots>
local remembered = {}
require("neotest.events").on("host_starting", "compat.claims", function()
  remembered = {}
end)

---@param entry neotest.AdapterEntry
---@param epoch integer
---@return neotest.AdapterRoots
local function roots_of(entry, epoch)
  if not remembered[entry] or remembered[entry].epoch < epoch then
    remembered[entry] = { epoch = epoch, by_folder = {}, adopted = {} }
  end
  return remembered[entry]
end

---@async
---@param entry neotest.AdapterEntry
---@param dir string
---@return string?
local function root_at(entry, dir)
  local root = entry.adapter.root and ask(entry, "root", dir)
  return root and paths.real(root) or nil
end

---@async
---@param entry neotest.AdapterEntry
---@param epoch integer
---@param dir string
---@return string?
function M.root(entry, epoch, dir)
  local by_folder = roots_of(entry, epoch).by_folder
  if by_folder[dir] == nil then
    -- A failure has been reported where it happened.
    local ok, root = pcall(root_at, entry, dir)
    by_folder[dir] = ok and root or false
  end
  return by_folder[dir] or nil
end

---The files that are open, and the files and folders that the user has passed as arguments.
---@return table<string, true>
local function wanted_paths()
  local wanted = vim.tbl_extend("force", {}, require("neotest.compat.requested").paths)
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    local path = vim.api.nvim_buf_is_loaded(buf) and paths.of_buffer(buf)
    if path then
      wanted[path] = true
    end
  end
  return wanted
end

---@async
---@param entry neotest.AdapterEntry
---@param epoch integer
---@param files string[]
---@param contested? boolean A built-in adapter takes them unless this one does.
---@return table[] claims A `Claim` of src/adapters/contract.ts for each file.
function M.claim(entry, epoch, files, contested)
  local cwd, adopted = paths.real(vim.fn.getcwd(-1)), roots_of(entry, epoch).adopted
  local wanted = memoize(wanted_paths)

  ---The working folder's project includes the projects nested in it.
  local function known_root(dir)
    local root = M.root(entry, epoch, cwd)
    if root and paths.is_within(dir, root) then
      return root
    end
    for folder in vim.fs.parents(vim.fs.joinpath(dir, "file")) do
      root = adopted[folder] and folder or wanted()[folder] and M.root(entry, epoch, folder)
      if root and paths.is_within(dir, root) then
        return root
      end
    end
    return nil
  end

  ---An adapter may know no root at all, and still run single files.
  local function adopt_root(dir)
    local own = root_at(entry, dir)
    local root = own and paths.is_within(dir, own) and own or paths.is_within(dir, cwd) and cwd or dir
    if not adopted[root] then
      adopted[root] = true
      -- The rest of that root may have been searched already, without this adapter.
      require("neotest.host").notify("refresh", { reset = false })
    end
    return root
  end

  local is_searched
  is_searched = memoize(function(dir, root)
    if #dir <= #root or not entry.adapter.filter_dir then
      return true
    end
    local relative = dir:sub(#root + 1):gsub("^[/\\]", "")
    return is_searched(vim.fs.dirname(dir), root)
      and ask(entry, "filter_dir", vim.fs.basename(dir), relative, root)
  end)

  local function claim_one(file)
    pace.breathe()
    local dir = vim.fs.dirname(file)
    local root = known_root(dir)
    if not root and not contested and not wanted()[file] then
      return { reason = "it has no root here, and the file is not open", foreign = true }
    elseif not ask(entry, "is_test_file", file) then
      return { reason = "its is_test_file says no" }
    end
    root = root or adopt_root(dir)
    if is_searched(dir, root) then
      return { root = root, reason = "its is_test_file says yes" }
    end
    return { root = root, reason = "its is_test_file says yes, but its filter_dir no", onlyOnRequest = true }
  end

  return vim.tbl_map(function(file)
    local ok, claim = pcall(claim_one, file)
    return ok and claim or { reason = wire.text(claim) }
  end, files)
end

return M
