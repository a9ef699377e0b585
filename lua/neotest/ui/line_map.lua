-- The host's rows are those of a file on disk. This finds them in a buffer that has been edited since.
local M = {}

local diff = vim.text and vim.text.diff or vim.diff

---@alias neotest.LineMap fun(row: integer): integer?, boolean? The row now, unless deleted, and whether it was rewritten.

---@param buf integer
---@return string
local function buffer_text(buf)
  return table.concat(vim.api.nvim_buf_get_lines(buf, 0, -1, false), "\n") .. "\n"
end

---@type table<integer, string>
local pinned = {}

---A run of unsaved text takes that text for the file's, and so do the host's rows from then on.
---@param buf integer
---@param text? string Nothing once the file on disk counts again.
function M.pin(buf, text)
  pinned[buf] = text
end

---The buffer's file as it is on disk, in the buffer's own encoding and line endings, unless a text is pinned.
---@param buf integer
---@return string
function M.disk_text(buf)
  if pinned[buf] then
    return pinned[buf]
  end
  local file = io.open(vim.api.nvim_buf_get_name(buf), "rb")
  local text = file and file:read("*a")
  if file then
    file:close()
  end
  if not text then
    return buffer_text(buf)
  end
  local encoding = vim.bo[buf].fileencoding
  text = encoding ~= "" and encoding ~= "utf-8" and vim.iconv(text, encoding, "utf-8") or text
  text = vim.startswith(text, "\239\187\191") and text:sub(4) or text
  text = vim.bo[buf].fileformat == "dos" and text:gsub("\r\n", "\n") or text
  return vim.endswith(text, "\n") and text or text .. "\n"
end

---@param hunks integer[][]
---@return neotest.LineMap
local function through(hunks)
  return function(row)
    local shift = 0
    for _, hunk in ipairs(hunks) do
      local old_count, new_count = hunk[2], hunk[4]
      -- An insertion is numbered by the line before it.
      local first = old_count == 0 and hunk[1] or hunk[1] - 1
      if row < first then
        break
      elseif row < first + old_count then
        return row - first < new_count and row + shift or nil, true
      end
      shift = shift + new_count - old_count
    end
    return row + shift, false
  end
end

---The latest tracker of each buffer, so that all callers that ask about one text share one diff.
---@type table<integer, { text: string, tracker: fun(): neotest.LineMap }>
local latest = {}

---@param buf integer
function M.forget(buf)
  latest[buf] = nil
end

---Makes maps from an earlier text to what the buffer holds at the time of asking.
---@param buf integer
---@param text string
---@return fun(): neotest.LineMap
function M.tracker(buf, text)
  if latest[buf] and latest[buf].text == text then
    return latest[buf].tracker
  end
  local tick, map
  local function tracker()
    if tick ~= vim.b[buf].changedtick then
      local now = buffer_text(buf)
      local options = { result_type = "indices", ignore_whitespace = true, algorithm = "histogram" }
      tick, map =
        vim.b[buf].changedtick, through(now == text and {} or diff(text, now, options) --[[@as table]])
    end
    return map
  end
  latest[buf] = { text = text, tracker = tracker }
  return tracker
end

return M
