local mirror = require("neotest.mirror")
local runs = require("neotest.mirror.runs")

local TREE_CHANGES =
  { suite = true, suite_removed = true, dir = true, file = true, remove = true, state = true, stale = true }

---@type table<string, fun(message: table)>
local handlers = {
  run_started = runs.started,
  likely_ended = function(message)
    require("neotest.events").signal("likely_ended", runs.active[message.run])
  end,
  verdict = runs.note_verdict,
  round_started = runs.round_started,
  process_started = runs.process_started,
  process_ended = runs.process_ended,
  mounts = function(message)
    require("neotest.mirror.mounts").record(message)
  end,
  started = function()
    require("neotest.events").signal("discovered")
  end,
  coverage = function()
    require("neotest.events").signal("coverage_changed")
  end,
  values = function()
    require("neotest.events").signal("values_changed")
  end,
  message = function(message)
    require("neotest.notify")[message.level](message.text, message.secret)
  end,
  log = function(message)
    require("neotest.logging")[message.level](message.text)
  end,
}

local function announce()
  mirror.announce()
  runs.announce()
end

---Acts on a batch from the host, in order. Listeners only ever run with the mirror up to date.
---@param messages table[]
---@param on_call_or_reply fun(message: table)
return function(messages, on_call_or_reply)
  for _, message in ipairs(messages) do
    if TREE_CHANGES[message.type] then
      mirror.apply(message)
      runs.note(message)
    else
      announce();
      (handlers[message.type] or on_call_or_reply)(message)
    end
  end
  announce()
end
