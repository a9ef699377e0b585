-- Named sets of run arguments. They are merged in Lua, since they may hold functions and Lua adapters read them.
local config = require("neotest.config")

local M = {}

---The name of the profile that runs use unless they name another.
---@type string?
M.chosen = nil

---@return string[] names The global ones and those of every project.
function M.names()
  local all = vim.tbl_extend("keep", {}, config.profiles)
  for _, project in pairs(config.projects) do
    all = vim.tbl_extend("keep", all, project.profiles)
  end
  local names = vim.tbl_map(tostring, vim.tbl_keys(all))
  table.sort(names)
  return names
end

---@param name any
---@return string? problem Nothing if some project has that profile.
function M.check(name)
  local names = M.names()
  if not vim.list_contains(names, name) then
    local advice = names[1] and "There are: " .. table.concat(names, ", ") or "See :help neotest-profiles"
    return ("There is no profile %s. %s"):format(vim.inspect(name), advice)
  end
end

---@param value any
---@return any[]
local function as_list(value)
  return type(value) == "table" and vim.list_slice(value) or { value }
end

---Merges a run's arguments over its profile's. `env` is merged by name, and lists are concatenated.
---@param args table
---@param path string Says whose profiles apply. The chosen profile does not where there is none of its name.
---@return table? args
---@return string? problem
function M.apply(args, path)
  local name = args.profile == nil and M.chosen or args.profile
  local profile = name and config.project_of(path).profiles[name]
  if not profile and args.profile then
    return nil, M.check(name) or ("The profile %s belongs to another project than %s."):format(name, path)
  elseif not profile then
    return args
  elseif type(profile) ~= "table" then
    return nil, ("profiles.%s must be a table of run arguments, not a %s."):format(name, type(profile))
  end
  local merged = vim.tbl_extend("keep", { profile = name }, args, profile)
  for _, key in ipairs({ "extra_args", "env_file" }) do
    if profile[key] and args[key] then
      merged[key] = vim.list_extend(as_list(profile[key]), as_list(args[key]))
    end
  end
  if type(profile.env) == "table" and type(args.env) == "table" then
    merged.env = vim.tbl_extend("keep", args.env, profile.env)
  end
  return merged
end

return M
