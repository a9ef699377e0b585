-- Translates paths by `remote.path_mappings`, for Lua adapters whose runner is in a container or on another host.
local config = require("neotest.config")
local paths = require("neotest.paths")

local M = {}

---@class neotest.lib.RemoteOptions
---@field remote? table|false A run's own `remote` argument, which outranks the options.
---@field root? string The project whose options apply.

---@class neotest.lib.Mapping
---@field here string
---@field there string

---@param remote any A run's `remote` argument. The run reports what is wrong with it.
---@param path string In the project whose option applies if there is none.
---@return neotest.lib.Mapping[]
local function mappings_of(remote, path)
  if remote == nil then
    remote = config.project_of(paths.real(path)).remote
  end
  local given, mappings = type(remote) == "table" and remote.path_mappings, {}
  for _, mapping in ipairs(type(given) == "table" and given or {}) do
    if
      type(mapping) == "table"
      and type(mapping.local_root) == "string"
      and type(mapping.remote_root) == "string"
    then
      mappings[#mappings + 1] =
        { here = paths.real(mapping.local_root), there = mapping.remote_root:gsub("/+$", "") }
    end
  end
  return mappings
end

---@param path string
---@param mappings neotest.lib.Mapping[]
---@param from "here"|"there"
---@param to "here"|"there"
---@return string
local function translate(path, mappings, from, to)
  local best
  for _, mapping in ipairs(mappings) do
    if paths.is_within(path, mapping[from]) and #mapping[from] > #(best and best[from] or "") then
      best = mapping
    end
  end
  return best and best[to] .. path:sub(#best[from] + 1) or path
end

---The path as the runner knows it. One that no mapping covers comes back as it is.
---@param path string
---@param opts? neotest.lib.RemoteOptions
---@return string
function M.to_remote(path, opts)
  opts = opts or {}
  local real = paths.real(path)
  local translated = translate(real, mappings_of(opts.remote, opts.root or path), "here", "there")
  return translated == real and path or translated
end

---The editor's path for one of the runner's. One that no mapping covers comes back as it is.
---Without `opts.root`, the project is that of the working folder.
---@param path string
---@param opts? neotest.lib.RemoteOptions
---@return string
function M.to_local(path, opts)
  opts = opts or {}
  return translate(path, mappings_of(opts.remote, opts.root or "."), "there", "here")
end

return M
