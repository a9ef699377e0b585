-- What the host's watches ask of the editor. src/watch/editor.ts has the shapes.
local paths = require("neotest.paths")
local watchers = require("neotest.client.watch.watchers")

local M = {}

---A file that is in no buffer cannot be given to the predicate, so it is allowed.
---@param predicate fun(bufnr: integer): boolean
---@param changed string[]
---@return boolean
local function allows(predicate, changed)
  local buffers = {}
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    buffers[vim.api.nvim_buf_is_loaded(buf) and paths.of_buffer(buf) or ""] = buf
  end
  for _, path in ipairs(changed) do
    local ok, allowed = true, true
    if buffers[path] then
      ok, allowed = pcall(predicate, buffers[path])
    end
    if not ok then
      error("run_predicate failed: " .. tostring(allowed), 0)
    elseif allowed then
      return true
    end
  end
  return #changed == 0
end

---@async
---@param params { watch: integer, id: string, changed: string[], likely?: string[], rest?: false }
---@return boolean ran
function M.run(params)
  local watch = watchers.by_number[params.watch]
  if not watch or (watch.args.run_predicate and not allows(watch.args.run_predicate, params.changed)) then
    return false
  end
  local seconds, microseconds = vim.uv.gettimeofday()
  watch.request.since = seconds * 1000 + math.floor(microseconds / 1000)
  local adapter_id = watch.request.adapter
  local args = vim.tbl_extend("force", watch.args, { params.id, adapter = adapter_id, watch = params.watch })
  args.suite, args.likely = nil, params.likely and { [adapter_id] = params.likely }
  if params.rest == false then
    args.rest = false
  end
  watch.run({ [adapter_id] = { params.id } }, args)
  return true
end

---@param params { watch: integer, root: string, paths: string[] }
---@return boolean[]
function M.filter(params)
  local watch = watchers.by_number[params.watch]
  local filter = watch and watch.args.filter_path or require("neotest.config").watch.filter_path
  return vim.tbl_map(function(path)
    local ok, keep = pcall(filter, path, params.root)
    if not ok then
      error("The option watch.filter_path failed: " .. tostring(keep), 0)
    end
    return keep and true or false
  end, params.paths)
end

return M
