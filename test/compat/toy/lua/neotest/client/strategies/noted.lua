-- A callable table that builds on the integrated strategy, and notes what it was given.
return setmetatable({}, {
  __call = function(_, spec, context)
    _G.noted = { spec = spec, context = context }
    return require("neotest.client.strategies.integrated")(spec, context)
  end,
})
