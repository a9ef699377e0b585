-- Reports when the language servers may know more than when they were last asked.

-- A server that is still loading a project gives incomplete answers, so it is asked again once its work is done. The
-- retries are limited, since some servers report work after every keystroke and after our own requests.
local RETRIES = 3
local QUIET_MS = 500

---@param group integer
---@param on_news fun()
return function(group, on_news)
  ---@type table<integer, { retries: integer, work: table<string|integer, true>, turn: integer, attached?: boolean }>
  local servers = vim.defaulttable(function()
    return { retries = RETRIES, work = {}, turn = 0 }
  end)
  for _, client in ipairs(package.loaded["vim.lsp"] and vim.lsp.get_clients() or {}) do
    servers[client.id].attached = next(client.attached_buffers) ~= nil
  end

  vim.api.nvim_create_autocmd("LspAttach", {
    group = group,
    callback = function(event)
      local server = servers[event.data.client_id]
      if not server.attached then
        server.attached = true
        on_news()
      end
    end,
  })

  vim.api.nvim_create_autocmd("LspProgress", {
    group = group,
    callback = function(event)
      local client = vim.lsp.get_client_by_id(event.data.client_id)
      local server, params = servers[event.data.client_id], event.data.params
      if server.retries == 0 or not (client and client.server_capabilities.definitionProvider) then
        return
      end
      server.work[params.token] = type(params.value) == "table" and params.value.kind ~= "end" or nil
      server.turn = server.turn + 1
      local turn = server.turn
      if not next(server.work) then
        vim.defer_fn(function()
          if server.turn == turn then
            server.retries = server.retries - 1
            on_news()
          end
        end, QUIET_MS)
      end
    end,
  })
end
