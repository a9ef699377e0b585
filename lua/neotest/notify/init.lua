-- Messages for the user. Each also goes to the log, unless it may hold a secret.
local M = {}

local MAX_HISTORY = 200

---The latest messages, oldest first.
---@type { text: string, level: "info"|"warn"|"error", time: integer }[]
M.history = {}

---One fault often stops several steps of a request, and is shown once.
---@type table<string, true>
local queued = {}

---Whether messages go to Neovim's own command line, where one that does not fit waits for a key.
---@return boolean
local function would_prompt()
  local source = type(vim.notify) == "function" and debug.getinfo(vim.notify, "S").source:gsub("\\", "/")
    or ""
  -- Some builds strip the names from Neovim's own modules.
  local is_stock = source:find("^=?%?$") or source:find("vim/_editor") or source:find("vim/_core/editor")
  return is_stock ~= nil
    and vim.iter(vim.api.nvim_list_uis()):any(function(ui)
      return not ui.ext_messages
    end)
end

---@param level "info"|"warn"|"error"
---@param id? string A message replaces the last one with its id, where the notifier can do that.
---@return fun(text: string, secret?: boolean)
local function at(level, id)
  return function(text, secret)
    if queued[text] then
      return
    end
    queued[text] = true
    vim.schedule(function()
      queued[text] = nil
      require("neotest.logging")[level](secret and "A message of a run with an env file is left out." or text)
      table.insert(M.history, { text = text, level = level, time = os.time() })
      if #M.history > MAX_HISTORY then
        table.remove(M.history, 1)
      end
      local whole = "neotest: " .. text:gsub("%z", "^@")
      if would_prompt() then
        return require("neotest.notify.screen")(whole, level, id)
      end
      vim.notify(whole, vim.log.levels[level:upper()], {
        id = id,
        title = "Neotest",
        icon = require("neotest.config").icons.notify,
      })
    end)
  end
end

---An error as text. Lua can throw any value, and some libraries throw tables.
---@param err any
---@return string
function M.describe(err)
  if type(err) ~= "table" or (getmetatable(err) or {}).__tostring then
    return tostring(err)
  end
  local is_lines = err[1]
    and vim.islist(err)
    and vim.iter(err):all(function(line)
      return type(line) == "string"
    end)
  return is_lines and table.concat(err, "\n") or vim.inspect(err, { depth = 4 })
end

M.info = at("info")
M.warn = at("warn")
M.error = at("error")

---The line that ends a run.
---@param text string
---@param failed boolean
function M.verdict(text, failed)
  at(failed and "warn" or "info", "neotest.verdict")(text)
end

return M
