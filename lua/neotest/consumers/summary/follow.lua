-- Expands the summary by itself: at the current file and test, and at failures.
local mirror = require("neotest.mirror")
local model = require("neotest.consumers.summary.model")
local runs = require("neotest.mirror.runs")
local view = require("neotest.consumers.summary.view")

local M = {}

-- A request's failures stop expanding files once those hold this many tests.
local MAX_EXPANDED_TESTS = 2000

---What the latest request has expanded, so that a position which the user collapses stays so.
local expanded = { batch = nil, ids = {}, tests = 0 }

---The file that was current when the summary opened, until the host has found it.
---@type { path: string, row: integer }?
local awaited

---@param adapter_id string
---@param results table<string, neotest.Result>
function M.failures(adapter_id, results)
  local suite, batch = mirror.suites[adapter_id], runs.latest[1] and runs.latest[1].batch
  if expanded.batch ~= batch then
    expanded = { batch = batch, ids = {}, tests = 0 }
  end
  for id, result in pairs(suite and results or {}) do
    if result.status == "failed" and not expanded.ids[adapter_id .. id] then
      expanded.ids[adapter_id .. id] = true
      -- Only folders and files have counts, and looking them up decodes nothing.
      local counts = suite.counts[id]
      local is_file = counts ~= nil and suite.tree:get_key(id):data().type == "file"
      if not is_file or expanded.tests < MAX_EXPANDED_TESTS then
        model.of(adapter_id).expanded[id] = true
        expanded.tests = expanded.tests + (is_file and counts.total or 0)
      end
    end
  end
end

---@param adapter_id string
---@param path string
function M.file(adapter_id, path)
  local file = mirror.find(path, adapter_id)
  if file and #view.panel:windows() > 0 then
    model.reveal(adapter_id, file)
    model.set_all_below(adapter_id, file, true)
    view.redraw_soon()
  end
end

---@param adapter_id string
---@param id string
---@param even_if_current? boolean
function M.test(adapter_id, id, even_if_current)
  local node = mirror.find(id, adapter_id)
  if node and #view.panel:windows() > 0 then
    model.focused = id
    model.reveal(adapter_id, node)
    view.point_at(adapter_id, node, even_if_current)
  end
end

---Goes to the awaited place, if its file is known by now.
function M.catch_up()
  local place = awaited
  local file, adapter_id = mirror.find(place and place.path or "")
  if place and file and adapter_id then
    awaited = nil
    M.file(adapter_id, place.path)
    M.test(adapter_id, require("neotest.mirror.nearest")(file, place.row):data().id, true)
  end
end

---Notes where the cursor is, for `catch_up`.
function M.note_cursor()
  local path = require("neotest.paths").of_buffer(0)
  awaited = path and { path = path, row = vim.fn.line(".") - 1 }
end

return M
