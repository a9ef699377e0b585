---Passes each piece of data to its subscribers. A late subscriber first gets all the data that it missed.
---@class neotest.FanoutAccum
---@field data any All so far, as `accum` combined it.
---@field accum fun(so_far: any, piece: any): any
---@field consumers fun(data: any)[]
---@field private backlog any[]
local FanoutAccum = {}
FanoutAccum.__index = FanoutAccum

---@param consumer fun(data: any)
---@param data any
local function deliver(consumer, data)
  local ok, err = pcall(consumer, data)
  if not ok then
    require("neotest.logging").error("A subscriber failed:", err)
  end
end

---@param consumer fun(data: any)
---@return fun() unsubscribe
function FanoutAccum:subscribe(consumer)
  -- The list is replaced and never changed in place, since a push may be iterating over it.
  self.consumers = vim.list_extend(vim.list_slice(self.consumers), { consumer })
  if self.data then
    deliver(consumer, self.data)
  end
  return function()
    self.consumers = vim.tbl_filter(function(other)
      return other ~= consumer
    end, self.consumers)
  end
end

---@param piece any
function FanoutAccum:push(piece)
  -- Subscribers may yield. The push that is under way then delivers this piece too, which keeps the order.
  table.insert(self.backlog, piece)
  if #self.backlog > 1 then
    return
  end
  while #self.backlog > 0 do
    self.data = self.accum(self.data, self.backlog[1])
    for _, consumer in ipairs(self.consumers) do
      deliver(consumer, self.backlog[1])
    end
    table.remove(self.backlog, 1)
  end
end

---@param accum fun(so_far: any, piece: any): any
---@param initial any
---@return neotest.FanoutAccum
return function(accum, initial)
  return setmetatable({ data = initial, accum = accum, consumers = {}, backlog = {} }, FanoutAccum)
end
