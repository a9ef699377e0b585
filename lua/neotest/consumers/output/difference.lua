-- Draws the difference between expected and actual, in place of the runner's own, whose signs may be the other way round.
local Canvas = require("neotest.ui.canvas")
local highlights = require("neotest.ui.highlights")

local M = {}

local diff = vim.text and vim.text.diff or vim.diff

---@param err neotest.Error
---@return boolean
function M.exists(err)
  return err.expected ~= nil and err.actual ~= nil and err.expected ~= err.actual
end

---@param err neotest.Error
---@return string text
function M.text(err)
  local hunks = diff(err.expected .. "\n", err.actual .. "\n", { ctxlen = 3 }) --[[@as string]]
  return (("\n" .. hunks:gsub("^@@[^\n]*\n", "")):gsub("\n([ +-])", "\n%1 "):gsub("\n@@[^\n]*", "\n…"))
end

---Takes the runner's diff out of an error's message, if the error has values to draw one from.
---@param err neotest.Error
---@return string[] words, string[] runners_diff
function M.split_message(err)
  local lines = vim.split(err.message or "", "\r?\n", { trimempty = true })
  local first = M.exists(err)
    and vim.iter(ipairs(lines)):find(function(index, line)
      return index > 1 and (line:find("^[-+] ") or line:find("^  [-+] ") or line:find("^%-%-%- "))
    end)
  if not first then
    return lines, {}
  end
  local last = first
  while first > 2 and lines[first - 1]:find("^  ") do
    first = first - 1
  end
  while lines[last + 1] and not lines[last + 1]:find("^[^-+?@%s]") do
    last = last + 1
  end
  local words = vim.list_extend(vim.list_slice(lines, 1, first - 1), lines, last + 1)
  while #words > 1 and words[#words] == "" do
    words[#words] = nil
  end
  return words, vim.list_slice(lines, first, last)
end

---Replaces the copies of runners' diffs in the output below the report, so that each difference shows once.
---@param canvas neotest.Canvas
---@param from integer The first line of the output.
---@param diffs string[][] As `split_message` gives them.
function M.fold_copies(canvas, from, diffs)
  local function has_copy_at(index, lines)
    for offset, line in ipairs(lines) do
      local shown = canvas.lines[index + offset - 1]
      -- A runner may put a margin before each line, and more words after the last.
      if not shown or not shown.text:find(vim.trim(line), 1, true) then
        return false
      end
    end
    return true
  end
  for _, lines in ipairs(diffs) do
    local index = from
    while index <= #canvas.lines and not has_copy_at(index, lines) do
      index = index + 1
    end
    if index <= #canvas.lines then
      local note = Canvas.line({ { "… the difference is shown above", highlights().detail } })
      canvas:replace(index, index + #lines - 1, { note })
    end
  end
end

return M
