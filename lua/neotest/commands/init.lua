-- Runs and completes :Neotest.
local notify = require("neotest.notify")
local tree = require("neotest.commands.tree")

local M = {}

local BOOLEANS = { "true", "false" }
local STATUSES = { "failed", "passed", "skipped" }

---@type table<string, string[]|fun(lead: string): string[]>
local VALUES = {
  adapter = function()
    return require("neotest.mirror").adapter_ids()
  end,
  cwd = function(lead)
    return vim.fn.getcompletion(lead, "dir")
  end,
  env_file = function(lead)
    return vim.fn.getcompletion(lead == "" and ".env" or lead, "file")
  end,
  profile = function()
    return require("neotest.config.profiles").names()
  end,
  strategy = { "dap", "integrated" },
  status = STATUSES,
  auto_close = BOOLEANS,
  concurrent = BOOLEANS,
  coverage = BOOLEANS,
  rest = BOOLEANS,
  enter = BOOLEANS,
  interactive = BOOLEANS,
  last_run = BOOLEANS,
  quiet = BOOLEANS,
  short = BOOLEANS,
  suite = BOOLEANS,
  trace = BOOLEANS,
  unsaved = BOOLEANS,
  until_failure = BOOLEANS,
  update_snapshots = BOOLEANS,
}

---@param words string[]
---@return neotest.Command command, integer count How many of the words name it.
local function descend(words)
  local command, count = tree, 0
  while command.sub and command.sub[words[count + 1]] do
    command, count = command.sub[words[count + 1]], count + 1
  end
  return command, count
end

---@param command neotest.Command
---@return string[]
local function subcommands(command)
  local names = vim.tbl_keys(command.sub or {})
  table.sort(names)
  return names
end

---@param words string[]
---@param bang? boolean
---@param typed? { args: string, range: integer } The command as Neovim gives it.
function M.run(words, bang, typed)
  local command, count = descend(words)
  if command.verbatim then
    local text = (typed and typed.args or table.concat(words, " ")):match(
      "^" .. ("%s*%S+"):rep(count) .. "%s+(%S.*)$"
    )
    return command.run({ text, selection = typed and typed.range == 2 or nil })
  end
  -- The `!` may also follow the subcommand that takes it, as in `coverage export!`.
  local banged = command.sub and command.sub[(words[count + 1] or ""):match("^(.+)!$")]
  if banged and banged.bang then
    command, count, bang = banged, count + 1, true
  end
  local name = table.concat({ ":Neotest", unpack(words, 1, count) }, " ")
  local args, problem =
    require("neotest.commands.arguments")(vim.list_slice(words, count + 1), command.several)
  if not args then
    return notify.warn(problem --[[@as string]])
  end
  local known = subcommands(command)
  local advice = args[1] and require("neotest.config.suggest")(args[1], known) or ""
  local is_mistyped = advice ~= "" and command.takes == "position" and not vim.uv.fs_stat(args[1])
  if is_mistyped or (args[1] and not command.takes) or not command.run then
    local fault = args[1] and ('does not take "%s"%s'):format(args[1], advice) or "needs a subcommand"
    return notify.warn(
      ("%s %s.%s"):format(name, fault, known[1] and " It has: " .. table.concat(known, ", ") or "")
    )
  end
  if command.takes == "position" and args[1] and (args[1] == "%" or args[1]:find("^%%:[%a:]+$")) then
    args[1] = vim.fn.expand(args[1])
  end
  if bang and command.bang then
    args[command.bang] = true
  end
  command.run(args)
end

---@param lead string
---@param line string
---@param cursor integer
---@return string[]
function M.complete(lead, line, cursor)
  local before = line:sub(1, cursor - #lead):match("Neo%a*!?%s+(.*)$") or ""
  local words = vim.split(before, "%s+", { trimempty = true })
  local command, count = descend(words)
  local key, value = lead:match("^([%w_]+)=(.*)$")
  local candidates = {}
  if key then
    local values = VALUES[key] or {}
    for index, candidate in ipairs(type(values) == "function" and values(value) or values) do
      candidates[index] = key .. "=" .. candidate:gsub(" ", "\\ ")
    end
  else
    candidates = count == #words and subcommands(command) or {}
    vim.list_extend(candidates, command.words and command.words() or {})
    for _, name in ipairs(command.keys or {}) do
      candidates[#candidates + 1] = name .. "="
    end
    for _, path in
      ipairs(command.takes == "position" and lead ~= "" and vim.fn.getcompletion(lead, "file") or {})
    do
      candidates[#candidates + 1] = path:gsub(" ", "\\ ")
    end
  end
  return vim.tbl_filter(function(candidate)
    return vim.startswith(candidate, lead)
  end, candidates)
end

return M
