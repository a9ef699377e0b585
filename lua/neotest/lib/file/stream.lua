local task = require("neotest.task")

local POLL_MS = 30

---A source of text for an adapter's stream.
---@class neotest.Source
---@field reads integer How often it has been asked for more.
---@field closed? boolean
---@field read async fun(self): string? Nothing at its end.
---@field wake fun(self) Makes a waiting reader look again.
---@field is_awaited fun(self): boolean Whether a reader has had all there is, and waits for more.
---@field close fun(self)

---Follows a growing file. It keeps no descriptor open, and checks the file only while a reader is waiting.
---@class neotest.FileStream: neotest.Source
---@field private path string
---@field private offset integer
---@field private limit? integer
---@field private last? string What was left when it was closed.
---@field private reader? fun()
local Stream = {}
Stream.__index = Stream

---@param path string
---@param limit? integer The most bytes to give at once.
---@return neotest.FileStream
function Stream.new(path, limit)
  assert(vim.uv.fs_stat(path))
  return setmetatable({ path = path, offset = 0, limit = limit, reads = 0 }, Stream)
end

---@private
---@return string?
function Stream:unread()
  local stat = vim.uv.fs_stat(self.path)
  local size = stat and stat.size or self.offset
  -- A file that has shrunk was rewritten from the start.
  self.offset = size < self.offset and 0 or self.offset
  local file = size > self.offset and io.open(self.path, "rb")
  if not file then
    return nil
  end
  file:seek("set", self.offset)
  local data = file:read(math.min(size - self.offset, self.limit or math.huge))
  file:close()
  self.offset = self.offset + #(data or "")
  return data
end

function Stream:wake()
  local reader = self.reader
  self.reader = nil
  return reader and reader()
end

---@return boolean
function Stream:is_awaited()
  return self.reader ~= nil
end

---@async
---@return string?
function Stream:read()
  self.reads = self.reads + 1
  while not self.closed do
    local data = self:unread()
    if data then
      return data
    end
    task.await(function(resume)
      self.reader = resume
      vim.defer_fn(function()
        return self.reader == resume and self:wake()
      end, POLL_MS)
    end)
  end
  local last = self.last
  self.last = nil
  return last
end

function Stream:close()
  if not self.closed then
    -- Read now, since the caller may be about to delete the file.
    self.closed, self.last = true, self:unread()
    self:wake()
  end
end

return Stream
