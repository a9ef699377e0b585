-- Asks a running language server on the host's behalf, through Neovim's own client or coc.nvim.
-- No server is started for it, and the editor never waits.
local paths = require("neotest.paths")
local task = require("neotest.task")

local M = {}

---@class neotest.LanguageServerRequest
---@field server string The client's name, such as "jdtls".
---@field path string The file that the question is about.
---@field timeoutMs integer
---@field command? string For `workspace/executeCommand`, with `arguments`.
---@field arguments? any[]
---@field setting? string A dotted key of the server's settings.

---The id of the service under which coc.nvim runs each server.
local COC_SERVICES = { jdtls = "java" }

---@param client vim.lsp.Client
---@param path string
---@return integer length Of the deepest of its folders that holds the path; 0 if none does.
local function reach(client, path)
  local folders = { client.root_dir or client.config.root_dir }
  for _, folder in ipairs(client.workspace_folders or {}) do
    folders[#folders + 1] = vim.uri_to_fname(folder.uri)
  end
  local longest = 0
  for _, folder in ipairs(folders) do
    local real = paths.real(folder)
    if vim.startswith(vim.fs.normalize(path) .. "/", vim.fs.normalize(real) .. "/") then
      longest = math.max(longest, #real)
    end
  end
  return longest
end

---Another project's server would answer with its own defaults, so the server must cover the file.
---@param request neotest.LanguageServerRequest
---@return vim.lsp.Client?
local function client_for(request)
  local best, best_reach = nil, 0
  for _, client in ipairs(package.loaded["vim.lsp"] and vim.lsp.get_clients({ name = request.server }) or {}) do
    local length = reach(client, request.path)
    if length > best_reach then
      best, best_reach = client, length
    end
  end
  return best
end

---@param client vim.lsp.Client
---@param request neotest.LanguageServerRequest
---@param answer fun(value: any)
local function ask_client(client, request, answer)
  if request.setting then
    local keys = vim.split(request.setting, ".", { plain = true })
    local initial = vim.tbl_get(client.config, "init_options", "settings", unpack(keys))
    return answer(vim.tbl_get(client.settings or {}, unpack(keys)) or initial)
  end
  local args = {
    "workspace/executeCommand",
    { command = request.command, arguments = request.arguments },
    function(err, result)
      answer(not err and result or nil)
    end,
  }
  -- `request` became a method in Neovim 0.11.
  if vim.fn.has("nvim-0.11") == 1 then
    table.insert(args, 1, client)
  end
  if not client.request(unpack(args)) then
    answer(nil)
  end
end

---@param action string
---@param args any[]
---@param on_result fun(result: any) Gets nothing if the action failed.
local function coc_action(action, args, on_result)
  args[#args + 1] = function(err, result)
    on_result((err == nil or err == vim.NIL) and result ~= vim.NIL and result or nil)
  end
  if not pcall(vim.fn.CocActionAsync, action, unpack(args)) then
    on_result(nil)
  end
end

---@param request neotest.LanguageServerRequest
---@param answer fun(value: any)
local function ask_coc(request, answer)
  if request.setting then
    local section, key = request.setting:match("^(.*)%.([^.]+)$")
    return coc_action("getConfig", { section }, function(settings)
      answer(settings and settings[key])
    end)
  end
  local id = COC_SERVICES[request.server] or request.server
  -- A request to a service that is not running would start it, or wait for it.
  coc_action("services", {}, function(services)
    for _, service in ipairs(services or {}) do
      if service.id == id and service.state == "running" then
        local params = { command = request.command, arguments = request.arguments }
        return coc_action("sendRequest", { id, "workspace/executeCommand", params }, answer)
      end
    end
    answer(nil)
  end)
end

---@async
---@param request neotest.LanguageServerRequest
---@return any answer Nothing if no such server runs, it fails, or it is too slow.
function M.ask(request)
  task.leave_fast_event()
  local client = client_for(request)
  if not client and vim.g.coc_service_initialized ~= 1 then
    return nil
  end
  return task.await(function(resume)
    local answered = false
    local function answer(value)
      if not answered then
        answered = true
        vim.schedule_wrap(resume)(value)
      end
    end
    vim.defer_fn(answer, request.timeoutMs)
    if client then
      ask_client(client, request, answer)
    else
      ask_coc(request, answer)
    end
  end)
end

return M
