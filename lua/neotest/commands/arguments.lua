-- Reads the words after a subcommand. Only a table or a quoted string is ever read as Lua, with no
-- globals, and only as the value of a key: a path or an id is always text.

-- The values of these keys are names and paths, whatever they look like.
local TEXT_KEYS = {
  adapter = true,
  cwd = true,
  position_id = true,
  since = true,
  status = true,
  strategy = true,
  text = true,
}
local WORDS = { ["true"] = true, ["false"] = false }

---@param text string
---@return string
local function unquote(text)
  return text:match('^"(.*)"$') or text:match("^'(.*)'$") or text
end

---@param source string
---@return boolean ok, any value
local function literal(source)
  local chunk = load("return " .. source, "=argument", "t", {})
  return pcall(chunk or error)
end

---@param words string[]
---@param several? boolean The plain words are a list of files, unless together they name one.
---@return table? args The words that are not `key=value` are joined as `[1]`.
---@return string? problem
return function(words, several)
  local args, plain, index = {}, {}, 1
  while words[index] do
    local key, value = words[index]:match("^([%a_][%w_]*)=(.*)$")
    if not key or vim.uv.fs_stat(words[index]:match("^(.-)::") or words[index]) then
      plain[#plain + 1] = words[index]
    elseif value:find(TEXT_KEYS[key] and "^['\"]" or "^[{'\"]") then
      -- Spaces inside the value have split it into several words.
      local ok, parsed = literal(value)
      while not ok and words[index + 1] do
        index = index + 1
        value = value .. " " .. words[index]
        ok, parsed = literal(value)
      end
      if not ok then
        return nil, ('The value of %s is not a plain table or string, such as {"-x"}: %s'):format(key, value)
      end
      args[key] = parsed
    elseif TEXT_KEYS[key] then
      args[key] = value
    elseif WORDS[value] ~= nil then
      args[key] = WORDS[value]
    else
      args[key] = tonumber(value) or value
    end
    index = index + 1
  end
  args[1] = plain[1] and unquote(table.concat(plain, " "))
  if several and plain[2] and not vim.uv.fs_stat(require("neotest.paths").real(args[1])) then
    return vim.tbl_extend("force", args, vim.tbl_map(unquote, plain))
  end
  return args
end
