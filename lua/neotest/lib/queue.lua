local task = require("neotest.task")

---A queue of pieces of text, which one task reads.
---@class neotest.TextQueue: neotest.Source
---@field private pieces string[]
---@field private reader? fun()
local Queue = {}
Queue.__index = Queue

---@return neotest.TextQueue
function Queue.new()
  return setmetatable({ pieces = {}, reads = 0 }, Queue)
end

---@param text string
function Queue:put(text)
  table.insert(self.pieces, text)
  self:wake()
end

function Queue:wake()
  local reader = self.reader
  self.reader = nil
  return reader and reader()
end

---@return boolean
function Queue:is_awaited()
  return self.reader ~= nil
end

---Returns all text that has arrived since the last call, or nil once the queue is closed and empty.
---@async
---@return string?
function Queue:read()
  self.reads = self.reads + 1
  while #self.pieces == 0 do
    if self.closed then
      return nil
    end
    task.await(function(resume)
      self.reader = resume
    end)
  end
  local text = table.concat(self.pieces)
  self.pieces = {}
  return text
end

function Queue:close()
  self.closed = true
  self:wake()
end

return Queue
