-- What the output window says of a failure: its message, the difference, and its frames.
local Canvas = require("neotest.ui.canvas")
local highlights = require("neotest.ui.highlights")
local look = require("neotest.ui.look")

local MAX = { failures = 5, errors = 5, frames = 15, lines = 200 }

local diff = vim.text and vim.text.diff or vim.diff

---@param lines neotest.Line[] Added to.
---@param text string
---@param group_of fun(line: string): string?
local function add_text(lines, text, group_of)
  local parts = vim.split(text, "\r?\n", { trimempty = true })
  for index = 1, math.min(#parts, MAX.lines) do
    lines[#lines + 1] = Canvas.line({ { "  " .. parts[index], group_of(parts[index]) } })
  end
  if #parts > MAX.lines then
    local left = look.counted(#parts - MAX.lines, "more line")
    lines[#lines + 1] = Canvas.line({ { "  … " .. left, highlights().detail } })
  end
end

---@param lines neotest.Line[] Added to.
---@param expected string
---@param actual string
local function add_difference(lines, expected, actual)
  local groups = highlights()
  local by_mark = { ["-"] = groups.passed, ["+"] = groups.failed, ["…"] = groups.detail }
  local hunks = diff(expected .. "\n", actual .. "\n", { ctxlen = 3 }) --[[@as string]]
  if hunks == "" then
    return
  end
  lines[#lines + 1] = Canvas.line({})
  lines[#lines + 1] = Canvas.line({ { "  - expected", by_mark["-"] }, { "  + actual", by_mark["+"] } })
  local body = ("\n" .. hunks:gsub("^@@[^\n]*\n", "")):gsub("\n([ +-])", "\n%1 "):gsub("\n@@[^\n]*", "\n…")
  add_text(lines, body, function(line)
    return by_mark[line] or by_mark[line:sub(1, 1)]
  end)
end

---@param lines neotest.Line[] Added to.
---@param err neotest.Error
---@param path string The position's file.
local function add_error(lines, err, path)
  local groups = highlights()
  add_text(lines, err.message or "", function() end)
  if err.expected and err.actual then
    add_difference(lines, err.expected, err.actual)
  end
  local frames = err.frames or { err.line and { path = path, line = err.line } or nil }
  lines[#lines + 1] = #frames > 0 and Canvas.line({}) or nil
  for _, frame in ipairs(vim.list_slice(frames, 1, MAX.frames)) do
    lines[#lines + 1] = Canvas.line({
      { "  at ", groups.detail },
      { ("%s:%d"):format(look.path(frame.path), frame.line + 1), groups.file },
      { frame.name and " in " .. frame.name or "", groups.detail },
    }, { path = frame.path, row = frame.line })
  end
end

---@param suite neotest.Suite
---@param node neotest.Tree
---@return neotest.Line
local function heading(suite, node)
  local position = node:data()
  local state, stale = look.state(suite, position)
  local result = state ~= "running" and suite.results[position.id]
  local notes = { state == position.type and "no result" or state }
  notes[#notes + 1] = result and result.duration_ms and look.duration(result.duration_ms) or nil
  notes[#notes + 1] = stale and "stale" or nil
  return Canvas.line({
    look.icon(state, stale),
    { " " .. position.name, highlights().adapter_name },
    { "  " .. table.concat(notes, ", "), highlights().detail },
  }, position.type ~= "dir" and require("neotest.ui.navigate").place_of(node) or nil)
end

---@param suite neotest.Suite
---@param top neotest.Tree
---@return neotest.Line[] lines, boolean has_errors
return function(suite, top)
  local lines, failures = { heading(suite, top) }, 0
  if suite.running[top:data().id] then
    return lines, false
  end
  require("neotest.ui.failures")(suite, top, function(node, result)
    failures = failures + 1
    if failures > MAX.failures then
      vim.list_extend(
        lines,
        { Canvas.line({}), Canvas.line({ { "… and more failures", highlights().detail } }) }
      )
      return "stop"
    end
    vim.list_extend(lines, node ~= top and { Canvas.line({}), heading(suite, node) } or {})
    for index, err in ipairs(vim.list_slice(result.errors or {}, 1, MAX.errors)) do
      lines[#lines + 1] = index > 1 and Canvas.line({}) or nil
      add_error(lines, err, node:data().path)
    end
  end)
  return lines, #lines > 1
end
