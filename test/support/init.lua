-- The test editor's config: records messages, and reads the plugin's state through its public API.
_G.probe = { messages = {}, verdicts = {}, finals = {}, started = 0 }
local probe = _G.probe

probe.stock_notify = vim.notify
vim.notify = function(text, _, opts)
  table.insert(opts and opts.id == "neotest.verdict" and probe.verdicts or probe.messages, text)
end

function probe.setup(options)
  options.consumers = options.consumers or {}
  options.consumers.probe = function(client)
    probe.client = client
    client.listeners.started = function()
      probe.started = probe.started + 1
    end
    client.listeners.results = function(adapter_id, results, partial)
      if not partial then
        table.insert(probe.finals, { adapter = adapter_id, ids = vim.tbl_keys(results) })
      end
    end
  end
  require("neotest").setup(options)
end

function probe.rows()
  local rows = {}
  for _, adapter_id in ipairs(require("neotest.mirror").adapter_ids()) do
    local results = probe.client:get_results(adapter_id)
    local function visit(node, names)
      local position = node:data()
      names = vim.list_extend(vim.list_slice(names), { position.name })
      local running = require("neotest.mirror").suites[adapter_id].running[position.id] or false
      local row = { adapter = adapter_id, names = names, result = results[position.id], running = running }
      table.insert(rows, vim.tbl_extend("error", row, position))
      for _, child in ipairs(node:children()) do
        visit(child, names)
      end
    end
    visit(probe.client:get_position(nil, { adapter = adapter_id }), {})
  end
  return vim.json.encode(rows)
end

function probe.screen()
  vim.cmd.redraw()
  local lines = {}
  for row = 1, vim.o.lines do
    local cells = {}
    for column = 1, vim.o.columns do
      cells[column] = vim.fn.screenstring(row, column)
    end
    lines[row] = table.concat(cells):gsub("%s+$", "")
  end
  return table.concat(lines, "\n")
end
