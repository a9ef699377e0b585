-- Finds positions with Neovim's own tree-sitter, a slice at a time.
local files = require("neotest.lib.file")
local pace = require("neotest.pace")
local task = require("neotest.task")

---Parsers whose name differs from their filetype. Otherwise only nvim-treesitter would register them.
local LANGUAGES = { typescriptreact = "tsx", javascriptreact = "javascript", cs = "c_sharp", sh = "bash" }
---A text below this size is parsed well within one time slice.
local LARGE_BYTES = 16 * 1024
local MAX_ATTEMPTS = 20

---@class neotest.lib.treesitter
local M = {}

---@class neotest.lib.treesitter.ParseOptions: neotest.lib.positions.ParseOptions
---@field fast? boolean Whether to leave out injected languages, as is the default.
---@field match_limit? integer How many matches the query may have under way at once.
---@field build_position? string|fun(file_path: string, source: string, captured_nodes: table<string, TSNode>, metadata: table): neotest.Position|neotest.Position[]|nil
---@field position_id? string|fun(position: neotest.Position, parents: neotest.Position[]): string

---@param path string
---@return string
local function language_of(path)
  local filetype = files.detect_filetype(path)
  if not filetype then
    error(("Neovim knows no filetype for %s, so no parser can be chosen."):format(vim.fs.basename(path)), 0)
  end
  local language = vim.treesitter.language.get_lang(filetype) or filetype
  language = language == filetype and LANGUAGES[filetype] or language
  -- Neovim 0.10 throws; later versions return the error.
  local ok, thrown, returned = pcall(vim.treesitter.language.add, language)
  if ok and not returned then
    return language
  elseif #vim.api.nvim_get_runtime_file(("parser/%s.*"):format(language), false) > 0 then
    error(("The tree-sitter parser for %s does not load: %s"):format(language, returned or thrown), 0)
  end
  local advice = "Neovim has no tree-sitter parser for %s. Install it, with :TSInstall %s for one."
  error(advice:format(language, language), 0)
end

---Compiling a query can take longer than parsing many files, and Neovim's own cache holds only weak references.
---@type fun(language: string, text: string): vim.treesitter.Query
local compile = require("neotest.lib.func_util").memoize(function(language, text)
  return vim.treesitter.query.parse(language, text)
end)

---@param language string
---@param query string|vim.treesitter.Query
---@return vim.treesitter.Query
function M.normalise_query(language, query)
  return type(query) == "string" and compile(language, query) or query --[[@as vim.treesitter.Query]]
end

---@param parser vim.treesitter.LanguageTree
---@return TSTree
function M.fast_parse(parser)
  return parser:parse()[1]
end

---@async
---@param file_path string
---@param content string
---@param opts? neotest.lib.treesitter.ParseOptions
---@return TSNode root, string language
function M.get_parse_root(file_path, content, opts)
  task.leave_fast_event()
  local language = language_of(file_path)
  local with_injections = opts and opts.fast == false
  pace.breathe()
  local parser = vim.treesitter.get_string_parser(
    content,
    language,
    with_injections and {} or { injections = { [language] = "" } }
  )
  if #content > LARGE_BYTES and task.is_async() and vim.fn.has("nvim-0.11") == 1 then
    -- With a callback, Neovim parses in slices. It gives up at 'redrawtime', but resumes when it is called again.
    for _ = 1, MAX_ATTEMPTS do
      local timed_out = task.await(function(resume)
        parser:parse(nil, resume)
      end)
      if not timed_out then
        break
      end
    end
  end
  return M.fast_parse(parser):root(), language
end

---@param file_path string
---@param source string
---@param captured table<string, TSNode>
---@return neotest.Position?
local function default_position(file_path, source, captured)
  local kind = captured["test.name"] and "test" or captured["namespace.name"] and "namespace"
  return kind
      and {
        type = kind,
        path = file_path,
        name = vim.treesitter.get_node_text(captured[kind .. ".name"], source),
        range = { captured[kind .. ".definition"]:range() },
      }
    or nil
end

---@param opts table
---@param name string
---@return function?
local function function_option(opts, name)
  if type(opts[name]) ~= "string" then
    return opts[name]
  end
  local evaluate, err = loadstring("return " .. opts[name])
  return (evaluate or error(("The option %s is not a Lua expression: %s"):format(name, err), 0))()
end

---@async
---@param file_path string
---@param content string
---@param query string|vim.treesitter.Query
---@param opts? neotest.lib.treesitter.ParseOptions
---@return neotest.Tree
function M.parse_positions_from_string(file_path, content, query, opts)
  opts = vim.tbl_extend("force", {}, opts or {})
  opts.position_id = function_option(opts, "position_id")
  local build_position = function_option(opts, "build_position") or default_position
  local root, language = M.get_parse_root(file_path, content, opts)
  pace.breathe()
  query = M.normalise_query(language, query)
  local name = vim.fs.basename(file_path)
  local positions = { { type = "file", path = file_path, name = name, range = { root:range() } } }
  for _, match, metadata in query:iter_matches(root, content, nil, nil, { match_limit = opts.match_limit }) do
    local nodes, node_metadata = {}, {}
    for id, capture in ipairs(query.captures) do
      -- From Neovim 0.11 a capture is a list of nodes.
      local found = match[id]
      nodes[capture] = type(found) == "table" and found[#found] or found
      node_metadata[capture] = metadata[id]
    end
    local built = build_position(file_path, content, nodes, node_metadata)
    vim.list_extend(positions, built and (built[1] and built or { built }) or {})
    pace.breathe()
  end
  return require("neotest.lib.positions").parse_tree(positions, opts)
end

---The file's tree of positions. By default the query's captures are `test.name` and `test.definition`,
---and `namespace.name` and `namespace.definition`.
---@async
---@param file_path string
---@param query string|vim.treesitter.Query
---@param opts? neotest.lib.treesitter.ParseOptions
---@return neotest.Tree
function M.parse_positions(file_path, query, opts)
  return M.parse_positions_from_string(file_path, files.read(file_path), query, opts)
end

return M
