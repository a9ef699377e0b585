-- Asks the editor's language servers about files, whether or not a buffer holds them.
local paths = require("neotest.paths")
local task = require("neotest.task")

local M = {}

local METHOD = "textDocument/definition"
-- Few enough that the user's own requests do not queue behind them.
local REQUESTS_AT_ONCE = 8
-- A server that has just started may be indexing.
local SILENCE_MS = 30000

---Neovim 0.10 calls a client's methods with a dot, later versions with a colon.
---@param client vim.lsp.Client
---@param name string
---@param ... any
---@return any, any
local function call(client, name, ...)
  if vim.fn.has("nvim-0.11") == 1 then
    return client[name](client, ...)
  end
  return client[name](...)
end

---The filetype of an empty file with each ending, for endings that Neovim only detects from a buffer's content.
---@type table<string, string>
local assumed = {}

---@param path string
---@return string
function M.filetype_of(path)
  local filetype, ending = vim.filetype.match({ filename = path }), vim.fn.fnamemodify(path, ":e")
  if not filetype and not assumed[ending] then
    local empty = vim.api.nvim_create_buf(false, true)
    assumed[ending] = vim.filetype.match({ filename = "any." .. ending, buf = empty }) or ""
    vim.api.nvim_buf_delete(empty, { force = true })
  end
  return filetype or assumed[ending]
end

---@param client vim.lsp.Client
---@param path string
---@return integer? bufnr
function M.attached_buffer(client, path)
  for buf in pairs(client.attached_buffers) do
    if vim.api.nvim_buf_is_loaded(buf) and paths.of_buffer(buf) == path then
      return buf
    end
  end
end

---@param client vim.lsp.Client
---@param path string
---@param filetype string
---@return boolean
local function would_attach(client, path, filetype)
  local filetypes = vim.list_slice(client.config.filetypes or {})
  for buf in pairs(client.attached_buffers) do
    filetypes[#filetypes + 1] = vim.api.nvim_buf_is_loaded(buf) and vim.bo[buf].filetype or nil
  end
  local folders = client.workspace_folders or {}
  local in_workspace = #folders == 0
    or vim.iter(folders):any(function(folder)
      return paths.is_within(path, paths.real(vim.uri_to_fname(folder.uri)))
    end)
  return in_workspace and filetype ~= "" and vim.list_contains(filetypes, filetype)
end

---The servers that can find definitions from a file.
---@param path string
---@return vim.lsp.Client[]
function M.serving(path)
  local clients = package.loaded["vim.lsp"] and vim.lsp.get_clients({ method = METHOD }) or {}
  local filetype = #clients > 0 and M.filetype_of(path) or ""
  return vim.tbl_filter(function(client)
    return M.attached_buffer(client, path) ~= nil or would_attach(client, path, filetype)
  end, clients)
end

---@async
---@param client vim.lsp.Client
---@param uri string
---@param positions lsp.Position[]
---@param buf? integer
---@return table[] answers, boolean complete
local function ask_all(client, uri, positions, buf)
  local answers, asked, answered = {}, 0, 0
  local timer = assert(vim.uv.new_timer())
  local complete = task.await(function(resume)
    local function finish(whole)
      if not timer:is_closing() then
        timer:close()
        vim.schedule_wrap(resume)(whole)
      end
    end
    local function ask_next()
      if timer:is_closing() or asked == #positions then
        return answered == #positions and finish(true)
      end
      timer:start(SILENCE_MS, 0, function()
        finish(false)
      end)
      asked = asked + 1
      local params = { textDocument = { uri = uri }, position = positions[asked] }
      local sent = call(client, "request", METHOD, params, function(_, result)
        answered = answered + 1
        answers[#answers + 1] = result
        ask_next()
      end, buf)
      return sent or finish(false)
    end
    for _ = 1, REQUESTS_AT_ONCE do
      ask_next()
    end
  end)
  return answers, complete
end

---Files that we opened in a server, each with the number of callers that need it open.
---@type table<string, integer>
local lent = {}

---@async
---@param client vim.lsp.Client
---@param path string
---@param text string
---@param positions lsp.Position[]
---@return table[] answers
function M.definitions(client, path, text, positions)
  local buf = M.attached_buffer(client, path)
  local uri = buf and vim.uri_from_bufnr(buf) or vim.uri_from_fname(path)
  local key = client.id .. uri
  -- Many servers only answer for open files. Loading a buffer would set off the user's autocommands.
  if not buf then
    lent[key] = (lent[key] or 0) + 1
  end
  if not buf and lent[key] == 1 then
    local filetype = M.filetype_of(path)
    local named, language = pcall(client.get_language_id, 0, filetype)
    local document = { uri = uri, languageId = named and language or filetype, version = 0, text = text }
    call(client, "notify", "textDocument/didOpen", { textDocument = document })
  end
  local answers, complete = ask_all(client, uri, positions, buf)
  if not buf then
    lent[key] = lent[key] > 1 and lent[key] - 1 or nil
  end
  -- If the user has opened the file meanwhile, their buffer is responsible for closing it.
  if not buf and not lent[key] and not M.attached_buffer(client, path) then
    call(client, "notify", "textDocument/didClose", { textDocument = { uri = uri } })
  end
  if not complete and not call(client, "is_stopped") then
    error(("%s gave no answer for %d seconds."):format(client.name, SILENCE_MS / 1000), 0)
  end
  return answers
end

return M
