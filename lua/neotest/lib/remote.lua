-- Translates paths by `remote.path_mappings` or a container's mounts, for Lua adapters whose runner is elsewhere.
local config = require("neotest.config")
local mounts = require("neotest.mirror.mounts")
local paths = require("neotest.paths")

local M = {}

---@class neotest.lib.RemoteOptions
---@field remote? table|false A run's own `remote` argument, which outranks the options.
---@field root? string The project whose options apply.

---@class neotest.lib.Mapping
---@field here string
---@field there string
---@field back_only? boolean

---@param opts neotest.lib.RemoteOptions
---@param near string Stands in for `opts.root`.
---@return neotest.lib.Mapping[]
local function mappings_of(opts, near)
  local place = paths.real(opts.root or near)
  local remote = opts.remote
  if remote == nil then
    remote = config.project_of(place).remote
  end
  local given, mappings = mounts.path_mappings(remote, place), {}
  for _, mapping in ipairs(type(given) == "table" and given or {}) do
    if
      type(mapping) == "table"
      and type(mapping.local_root) == "string"
      and type(mapping.remote_root) == "string"
    then
      mappings[#mappings + 1] = {
        here = paths.real(mapping.local_root),
        there = mapping.remote_root:gsub("/+$", ""),
        back_only = mapping.back_only,
      }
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
    local applies = paths.is_within(path, mapping[from]) and not (mapping.back_only and to == "there")
    if applies and #mapping[from] > #(best and best[from] or "") then
      best = mapping
    end
  end
  return best and best[to] .. path:sub(#best[from] + 1) or path
end

---Translates an editor's path to the runner's. A path that no mapping covers is returned unchanged.
---@param path string
---@param opts? neotest.lib.RemoteOptions
---@return string
function M.to_remote(path, opts)
  local real = paths.real(path)
  local translated = translate(real, mappings_of(opts or {}, path), "here", "there")
  return translated == real and path or translated
end

---Translates a runner's path to the editor's. A path that no mapping covers is returned unchanged.
---Without `opts.root`, the working folder decides which project's mappings apply.
---@param path string
---@param opts? neotest.lib.RemoteOptions
---@return string
function M.to_local(path, opts)
  return translate(path, mappings_of(opts or {}, "."), "there", "here")
end

return M
