-- Finds a file's symbols with Neovim's own parser.
local M = {}

---Languages whose parser is not named after their filetype, for when no plugin has said so.
local LANGUAGES = { javascriptreact = "javascript", typescriptreact = "tsx" }

---@param filetype string
---@return string
function M.language_of(filetype)
  return LANGUAGES[filetype] or vim.treesitter.language.get_lang(filetype) or filetype
end

---@param language string
---@return string? query The first on the runtimepath, so that users can add or replace one.
function M.query_file(language)
  local path = language:find("^[%w_]+$")
    and vim.api.nvim_get_runtime_file(("queries/%s/neotest-symbols.scm"):format(language), false)[1]
  return path and table.concat(vim.fn.readfile(path), "\n") or nil
end

---@param language string
---@return boolean
function M.has_parser(language)
  -- Neovim 0.10 throws where later versions give nil.
  return pcall(vim.treesitter.language.inspect, language)
end

---@param query string|fun(root: TSNode, content: string, path: string): integer[][]
---@param language string
---@param text string
---@param path string
---@return integer[][] ranges
function M.ranges(query, language, text, path)
  local root =
    vim.treesitter.get_string_parser(text, language, { injections = { [language] = "" } }):parse()[1]:root()
  if type(query) ~= "string" then
    return vim.tbl_map(function(range)
      return { range[1], range[2], range[3] or range[1], range[4] or range[2] }
    end, query(root, text, path) or {})
  end
  local parsed, ranges = vim.treesitter.query.parse(language, query), {}
  for id, node in parsed:iter_captures(root, text) do
    if parsed.captures[id] == "symbol" then
      ranges[#ranges + 1] = { node:range() }
    end
  end
  return ranges
end

return M
