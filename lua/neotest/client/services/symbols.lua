-- What the host needs to follow symbols through language servers. src/watch/editor.ts has the shapes.
local capture = require("neotest.client.watch.capture")
local servers = require("neotest.client.watch.servers")

local M = {}

---@param params { path: string }
---@return { servers: table[], text?: string }
function M.servers(params)
  local answer = { servers = {} }
  for index, client in ipairs(servers.serving(params.path)) do
    answer.servers[index] = { id = client.id, name = client.name, encoding = client.offset_encoding }
    local buf = not answer.text and servers.attached_buffer(client, params.path)
    if buf then
      answer.text = table.concat(vim.api.nvim_buf_get_lines(buf, 0, -1, false), "\n") .. "\n"
    end
  end
  return answer
end

---@type table<string, true>
local warned = {}

---@param language string
---@param consequence string
local function warn_of_parser(language, consequence)
  if not warned[language] then
    warned[language] = true
    require("neotest.notify").warn(
      ("Neovim has no tree-sitter parser for %s, so %s. Install the parser."):format(language, consequence)
    )
  end
end

---@param params { watch: integer, path: string, text: string, grammar?: string }
---@return integer[][]?
function M.capture(params)
  local watch = require("neotest.client.watch.watchers").by_number[params.watch]
  local queries = watch and watch.args.symbol_queries or require("neotest.config").watch.symbol_queries
  local language = params.grammar or capture.language_of(servers.filetype_of(params.path))
  local query = queries[language] or (not params.grammar and capture.query_file(language))
  if not query then
    return nil
  elseif not capture.has_parser(language) then
    local consequence = params.grammar and "watching uses its own symbol query in place of yours"
    return warn_of_parser(language, consequence or "watching cannot ask the language server")
  end
  local ok, ranges = pcall(capture.ranges, query, language, params.text, params.path)
  if not ok then
    error(("The symbol query for %s failed. Check watch.symbol_queries.\n%s"):format(language, ranges), 0)
  end
  return ranges
end

---@async
---@param params { server: integer, path: string, text: string, positions: lsp.Position[] }
---@return table[]
function M.definitions(params)
  local client = vim.lsp.get_client_by_id(params.server)
  return client and servers.definitions(client, params.path, params.text, params.positions) or {}
end

return M
