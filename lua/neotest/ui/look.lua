-- How a position's state is put into icons and words, the same in every view.
local config = require("neotest.config")
local highlights = require("neotest.ui.highlights")

local M = {}

---@alias neotest.Chunk { [1]: string, [2]?: string|string[] } Text and its highlight groups.

---@param suite neotest.Suite
---@param position neotest.Position
---@return string state "running", "errored", a status, or the position's type if it has no result.
---@return boolean stale
function M.state(suite, position)
  local result = suite.results[position.id]
  if suite.running[position.id] then
    return "running", false
  elseif not result then
    return position.type, false
  end
  return result.errored and "errored" or result.status, result.stale == true
end

---@param state string
---@param stale? boolean
---@return neotest.Chunk
function M.icon(state, stale)
  local groups = highlights()
  return {
    config.icons[state] or config.icons.unknown,
    stale and groups.stale or groups[state] or groups.unknown,
  }
end

---@param ms number
---@return string
function M.duration(ms)
  if ms < 999.5 then
    return ms < 1 and "<1ms" or ("%.0fms"):format(ms)
  elseif ms < 59950 then
    return ("%.1fs"):format(ms / 1000)
  end
  local seconds = math.floor(ms / 1000 + 0.5)
  return ("%dm%02ds"):format(math.floor(seconds / 60), seconds % 60)
end

---@param count integer
---@param noun string
---@return string
function M.counted(count, noun)
  return ("%d %s%s"):format(count, noun, count == 1 and "" or "s")
end

---Rounded down, so that 100% means all.
---@param part integer
---@param whole integer
---@return string
function M.percent(part, whole)
  return ("%d%%"):format(math.floor(100 * part / whole))
end

---An icon and a number for each count that is not 0. If all results are stale, so is their colour.
---@param counts neotest.Counts
---@return neotest.Chunk[]
function M.counts(counts)
  local chunks, stale =
    {}, counts.stale > 0 and counts.stale == counts.passed + counts.failed + counts.skipped
  for _, state in ipairs({ "passed", "failed", "errored", "skipped", "running" }) do
    local count = counts[state == "errored" and "broken" or state]
    if count > 0 then
      local icon = M.icon(state, stale and state ~= "running" and state ~= "errored")
      chunks[#chunks + 1] = { ("%s %d"):format(icon[1], count), icon[2] }
    end
  end
  chunks[#chunks + 1] = counts.stale > 0 and { ("(%d stale)"):format(counts.stale), highlights().stale }
    or nil
  return chunks
end

---A path as short as the working folder and the home folder allow.
---@param path string
---@return string
function M.path(path)
  return vim.fn.fnamemodify(path, ":~:.")
end

---Text for 'statusline' or 'winbar', in which no name can act as an item.
---@param chunks neotest.Chunk[]
---@param separator string
---@param coloured boolean
---@return string
function M.for_statusline(chunks, separator, coloured)
  local items = {}
  for index, chunk in ipairs(chunks) do
    local text = chunk[1]:gsub("%%", "%%%%"):gsub("%c", " ")
    items[index] = coloured and chunk[2] and ("%%#%s#%s%%*"):format(chunk[2], text) or text
  end
  return table.concat(items, separator)
end

return M
