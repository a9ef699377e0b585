-- The path mappings that the host last found in each project's container.
local paths = require("neotest.paths")

local M = {}

---@class neotest.FoundMappings
---@field root string
---@field path_mappings { local_root: string, remote_root: string, back_only?: boolean }[]

---The latest first.
---@type neotest.FoundMappings[]
local known = {}

---@param found neotest.FoundMappings
function M.record(found)
  known = vim.tbl_filter(function(other)
    return other.root ~= found.root
  end, known)
  table.insert(known, 1, found)
end

---The table's own `path_mappings`, or else those found for the project at `place`. A path in no such project, such as
---a working folder above one or a library beside one, gets the latest mappings.
---@param remote any A `remote` table. The run reports what is wrong with it.
---@param place string
---@return any
function M.path_mappings(remote, place)
  if type(remote) ~= "table" then
    return nil
  end
  local given = remote.path_mappings
  if
    not (remote.docker or remote.compose or remote.devcontainer) or given and not vim.deep_equal(given, {})
  then
    return given
  end
  local nearest
  for _, found in ipairs(known) do
    if paths.is_within(place, found.root) and #found.root > #(nearest and nearest.root or "") then
      nearest = found
    end
  end
  return (nearest or known[1] or {}).path_mappings
end

return M
