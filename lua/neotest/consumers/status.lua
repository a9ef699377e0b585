-- Shows each position's state beside its definition, as a sign or as virtual text.
local buffers = require("neotest.ui.buffers")
local config = require("neotest.config")
local look = require("neotest.ui.look")
local pace = require("neotest.pace")

local GROUP = "neotest-status"
local INTERVAL_MS = 25
local SLICE_MS = 5
local RANK = { running = 5, errored = 4, failed = 4, passed = 2, skipped = 1 }

-- Signs are extmarks in their group's namespace. Signs have the odd ids, and virtual text has the even ids.
local namespace = vim.api.nvim_create_namespace(GROUP)

---@param state string
---@param stale boolean
---@return string name
local function sign_name(state, stale)
  return stale and "neotest_" .. state .. "_stale" or "neotest_" .. state
end

---@type table<string, neotest.Chunk>
local icons = {}

local function define_signs()
  for _, state in ipairs({ "test", "namespace", "running", "passed", "failed", "errored", "skipped" }) do
    for _, stale in ipairs({ false, RANK[state] and state ~= "running" or nil }) do
      local name, icon = sign_name(state, stale), look.icon(state, stale)
      icons[name] = icon
      -- A sign holds two cells at most.
      local text = vim.fn.strdisplaywidth(icon[1]) > 2 and vim.fn.strcharpart(vim.trim(icon[1]), 0, 1)
        or icon[1]
      vim.fn.sign_define(name, { text = text ~= "" and text or nil, texthl = icon[2] })
    end
  end
end

---The sign that each row should have. Where positions share a row, the gravest state shows.
---@param buf integer
---@return table<integer, string>
local function wanted_in(buf)
  local file, suite = buffers.file(buf)
  if not file or not suite then
    return {}
  end
  local wanted, ranks, map, line_count = {}, {}, buffers.rows(buf), vim.api.nvim_buf_line_count(buf)
  for _, position in file:iter() do
    local row = position.type ~= "file" and position.range and map(position.range[1])
    if row and row < line_count then
      local state, stale = look.state(suite, position)
      if (RANK[state] or 0) >= (ranks[row] or 0) then
        ranks[row], wanted[row] = RANK[state] or 0, sign_name(state, stale)
      end
    end
  end
  return wanted
end

---@param buf integer
---@param id integer
---@param row integer
---@param name string
local function place(buf, id, row, name)
  if config.status.signs then
    vim.fn.sign_place(id, GROUP, name, buf, { lnum = row + 1, priority = 1000 })
  end
  if config.status.virtual_text then
    local options =
      { id = id + 1, virt_text = { { icons[name][1] .. " ", icons[name][2] } }, hl_mode = "combine" }
    vim.api.nvim_buf_set_extmark(buf, namespace, row, 0, options)
  end
end

---Changes only the marks that are wrong. Edits move marks, so their rows are read back each time.
---@param buf integer
---@param state { names?: table<integer, string>, last_id?: integer }
---@return boolean more
local function draw(buf, state)
  local wanted, names = wanted_in(buf), state.names or {}
  local deadline = pace.now() + SLICE_MS
  state.names = names
  local marks, rows, ids_by_row = vim.api.nvim_buf_get_extmarks(buf, namespace, 0, -1, {}), {}, {}
  for _, mark in ipairs(marks) do
    rows[mark[1]] = mark[2]
  end
  local has_both = config.status.signs and config.status.virtual_text
  for _, mark in ipairs(marks) do
    local id, row = mark[1] - (mark[1] + 1) % 2, mark[2]
    local is_split = has_both and rows[id] ~= rows[id + 1]
    if names[id] and not is_split and wanted[row] and (ids_by_row[row] or id) == id then
      ids_by_row[row] = id
    else
      vim.api.nvim_buf_del_extmark(buf, namespace, mark[1])
      names[id] = nil
    end
  end
  for row, name in pairs(wanted) do
    local id = ids_by_row[row]
    if not id or names[id] ~= name then
      if pace.now() > deadline then
        return true
      end
      state.last_id = id and state.last_id or (state.last_id or -1) + 2
      id = id or state.last_id
      names[id] = name
      place(buf, id, row, name)
    end
  end
  return false
end

return setmetatable({}, {
  __call = function(status)
    if config.status.signs or config.status.virtual_text then
      define_signs()
      buffers.follow("status", INTERVAL_MS, draw)
    end
    return status
  end,
})
