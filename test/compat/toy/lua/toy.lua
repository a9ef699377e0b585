-- An adapter for run.lua, written against the public library alone. `toy({ ... })` replaces any of its parts.
local lib = require("neotest.lib")

local toy = {}

toy.runner = { vim.v.progpath, "--clean", "-l", vim.api.nvim_get_runtime_file("run.lua", false)[1] }

toy.query = [[
  (function_call name: (identifier) @call (#match? @call "^(describe|context)$")
    arguments: (arguments . (string content: _ @namespace.name))) @namespace.definition
  (function_call name: (identifier) @call (#eq? @call "it")
    arguments: (arguments . (string content: _ @test.name))) @test.definition
]]

function toy.parse(lines)
  local results = {}
  for _, text in ipairs(lines) do
    local status, id, line, message = text:match("^RESULT\t(%a+)\t(.-)\t(%d*)\t([^\r]*)")
    if id then
      results[id] =
        { status = status, errors = line ~= "" and { { message = message, line = line - 1 } } or nil }
    end
  end
  return results
end

toy.root = lib.files.match_root_pattern("*.toyproject")

function toy.is_test_file(path)
  return vim.endswith(path, "_toy.lua")
end

function toy.discover_positions(path)
  return lib.treesitter.parse_positions(path, toy.query, {})
end

function toy.build_spec(args)
  local position = args.tree:data()
  if position.type ~= "dir" then
    return { command = vim.list_extend(vim.list_slice(toy.runner), { position.id }) }
  end
end

function toy.results(_, result)
  return toy.parse(lib.files.read_lines(result.output))
end

return setmetatable(toy, {
  __call = function(_, parts)
    return vim.tbl_extend("force", toy, { name = "toy" }, parts or {})
  end,
})
