-- Writes the generated sections of a help file, and its tags: nvim --clean -l scripts/help.lua [FOLDER]
local root = vim.fn.fnamemodify(arg[0], ":p:h:h")
vim.opt.runtimepath:prepend(root)

local WIDTH = 78
local RULE = ("="):rep(WIDTH)

---@param lines string[] Added to.
---@param text string
---@param indent integer
local function add_wrapped(lines, text, indent)
  local line
  for word in text:gmatch("%S+") do
    if line and vim.fn.strdisplaywidth(line .. " " .. word) > WIDTH then
      lines[#lines + 1], line = line, nil
    end
    line = line and line .. " " .. word or (" "):rep(indent) .. word
  end
  lines[#lines + 1] = line
end

---@param lines string[] Added to.
---@param text string
---@param tag string
local function add_tagged(lines, text, tag)
  local room = WIDTH - vim.fn.strdisplaywidth(text) - #tag - 2
  if room < 2 then
    vim.list_extend(lines, { ("%" .. WIDTH .. "s"):format("*" .. tag .. "*"), text })
  else
    lines[#lines + 1] = ("%s%s*%s*"):format(text, (" "):rep(room), tag)
  end
end

---@param option neotest.Option
---@return string
local function describe(option)
  local text = option.doc:gsub("%.?$", ".", 1)
  if option.values then
    text = ('%s Strings: `"%s"`.'):format(text, table.concat(option.values, '"`, `"'))
  end
  if option.default ~= nil then
    text = ("%s Default: `%s`"):format(text, vim.inspect(option.default, { newline = " ", indent = "" }))
  end
  return text
end

---@param lines string[] Added to.
---@param group neotest.Option
---@param path string[]
---@param described table<neotest.Option, string> Groups that appear in several places are spelt out once.
local function add_options(lines, group, path, described)
  local groups = {}
  for name, option in vim.spairs(group.fields) do
    local full = table.concat(vim.list_extend(vim.list_slice(path), { name }), ".")
    if option.fields and not described[option] then
      groups[#groups + 1], described[option] = name, full
    else
      lines[#lines + 1] = ("  %s (%s)"):format(full, table.concat(option.types, ", "))
      local same = option.fields and ("As |neotest.Config.%s|."):format(described[option])
      add_wrapped(lines, same or describe(option), 6)
    end
  end
  for _, name in ipairs(groups) do
    local option = group.fields[name]
    lines[#lines + 1] = ""
    add_tagged(lines, described[option], "neotest.Config." .. described[option])
    add_wrapped(lines, option.doc, 2)
    add_options(lines, option, vim.list_extend(vim.list_slice(path), { name }), described)
  end
end

---@param lines string[] Added to.
---@param command neotest.Command
---@param words string[]
local function add_commands(lines, command, words)
  if command.run then
    local usage = ":" .. table.concat(words, " ") .. (command.takes and (" [%s]"):format(command.takes) or "")
    add_tagged(lines, usage, ":" .. table.concat(words, "-"))
    add_wrapped(
      lines,
      command.doc .. (command.keys and " Keys: " .. table.concat(command.keys, ", ") .. "." or ""),
      4
    )
  end
  for name, sub in vim.spairs(command.sub or {}) do
    lines[#lines + 1] = #words == 1 and "" or nil
    add_commands(lines, sub, vim.list_extend(vim.list_slice(words), { name }))
  end
end

---By the tag in the heading of the section that each fills.
---@type table<string, fun(lines: string[])>
local generators = {
  ["neotest-subcommands"] = function(lines)
    add_commands(lines, require("neotest.commands.tree"), { "Neotest" })
  end,
  ["neotest-plug"] = function(lines)
    dofile(root .. "/plugin/neotest.lua")
    local maps = {}
    for _, map in ipairs(vim.api.nvim_get_keymap("n")) do
      maps[map.lhs] = vim.startswith(map.lhs, "<Plug>(neotest") and map.rhs:match("Neotest [^<]*") or nil
    end
    lines[#lines + 1] = ""
    for lhs, command in vim.spairs(maps) do
      lines[#lines + 1] = ("  %-32s`:%s`"):format(lhs, command)
    end
  end,
  ["neotest-options"] = function(lines)
    lines[#lines + 1] = ""
    add_options(lines, require("neotest.config.schema"), {}, {})
  end,
}

local folder = arg[1] or root .. "/doc"
local lines, skipping = {}, false
for _, line in ipairs(vim.fn.readfile(folder .. "/neotest.txt")) do
  skipping = skipping and line ~= RULE
  if not skipping then
    local generate = lines[#lines] == RULE and generators[line:match("%*(%S+)%*$")]
    lines[#lines + 1] = line
    if generate then
      generate(lines)
      lines[#lines + 1], skipping = "", true
    end
  end
end
vim.fn.writefile(lines, folder .. "/neotest.txt")
vim.cmd.helptags(vim.fn.fnameescape(folder))
