-- Asks a Lua adapter which files are its own, and in which root.
local guard = require("neotest.adapters.guard")
local pace = require("neotest.lib.pace")
local paths = require("neotest.paths")
local wire = require("neotest.adapters.wire")

local memoize = require("neotest.lib.func_util").memoize

local M = {}

---@async
---@param entry neotest.AdapterEntry
---@param name string
---@param ... any
---@return any answer It throws if there is none.
local function ask(entry, name, ...)
  pace()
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

---@async
---@param entry neotest.AdapterEntry
---@param dir string
---@return string?
function M.root(entry, dir)
  local root = entry.adapter.root and ask(entry, "root", dir)
  return root and paths.real(root) or nil
end

---@async
---@param entry neotest.AdapterEntry
---@param files string[]
---@return table[] claims A `Claim` of src/adapters/contract.ts for each file.
function M.claim(entry, files)
  local cwd = paths.real(vim.fn.getcwd(-1))
  local root_at = memoize(function(dir)
    return M.root(entry, dir)
  end)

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
    if not ask(entry, "is_test_file", file) then
      return { reason = "its is_test_file says no" }
    end
    local dir = vim.fs.dirname(file)
    local function holding(root)
      return root and paths.is_within(dir, root) and root
    end
    -- The working folder's project takes in those nested in it. An adapter may also know no root at all.
    local root = holding(root_at(cwd)) or holding(root_at(dir)) or holding(cwd) or dir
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
