-- A debugged program's output. It is written to a file, and streamed to any number of readers.
local task = require("neotest.task")

---@class neotest.debug.Output
---@field path string
---@field private file file*?
---@field private size integer
---@field private waiting fun()[]
local Output = {}
Output.__index = Output

local CHUNK_BYTES = 64 * 1024

---@return neotest.debug.Output
function Output.new()
  local path = vim.fn.tempname()
  return setmetatable({ path = path, file = assert(io.open(path, "wb")), size = 0, waiting = {} }, Output)
end

---@private
function Output:wake()
  local woken = self.waiting
  self.waiting = {}
  for _, resume in ipairs(woken) do
    resume()
  end
end

---@param text string
function Output:write(text)
  if self.file and self.file:write(text) and self.file:flush() then
    self.size = self.size + #text
    self:wake()
  end
end

function Output:close()
  if self.file then
    self.file:close()
    self.file = nil
    self:wake()
  end
end

---@return async fun(): string? next Gives all of it from the start, and nil after the end.
function Output:stream()
  local offset = 0
  return function()
    while offset == self.size and self.file do
      task.await(function(resume)
        table.insert(self.waiting, resume)
      end)
    end
    local file = offset < self.size and io.open(self.path, "rb")
    if not file then
      return nil
    end
    file:seek("set", offset)
    local data = file:read(math.min(CHUNK_BYTES, self.size - offset))
    file:close()
    offset = offset + #(data or "")
    return data
  end
end

return Output
