-- The adapters' own trees. They hold closures and private fields, so they stay here, and the host
-- gets an outline of each.
local Tree = require("neotest.types.tree")
local guard = require("neotest.compat.guard")
local pace = require("neotest.pace")
local wire = require("neotest.compat.wire")

local M = {}

---The row for tests that lie in no file, as in src/tree/ids.ts. No adapter could run it.
local ELSEWHERE = "(other tests)"

---By the adapter's name, then by path. `began` orders the parses of one file.
---@type table<string, table<string, { tree?: neotest.Tree, began: number }>>
local parsed = {}
---Answers that came after their time limit, by the adapter's handle and the path. They are cached until the host asks
---again.
---@type table<string, { tree: any, modified?: table }>
local late = {}
require("neotest.events").on("host_starting", "compat.trees", function()
  parsed, late = {}, {}
end)

---The nodes that were in an outline. Any other was added during a run.
---@type table<neotest.Tree, true>
M.outlined = setmetatable({}, { __mode = "k" })

---A `Draft` of src/tree/types.ts, without children.
---@param node neotest.Tree
---@return table
function M.draft(node)
  local position = type(node) == "table" and node._data
  local id = type(position) == "table" and wire.text(position.id)
  if not id then
    error("a node of its tree has no position with an id", 0)
  end
  return {
    id = id,
    type = position.type == "test" and "test" or "namespace",
    name = wire.text(position.name) or id,
    range = wire.range(position.range),
    totalRange = wire.range(position.total_range),
  }
end

---@async
---@param parent neotest.Tree
---@param seen table<neotest.Tree, true>
---@return table[]?
local function drafts_below(parent, seen)
  local drafts
  for _, node in ipairs(parent._children) do
    pace.breathe()
    if seen[node] then
      error("its tree holds a node twice", 0)
    end
    local draft = M.draft(node)
    seen[node], M.outlined[node], node._parent = true, true, parent
    draft.children = drafts_below(node, seen)
    drafts = drafts or {}
    drafts[#drafts + 1] = draft
  end
  return drafts
end

---@async
---@param tree any What `discover_positions` returned.
---@param path string
---@return neotest.Tree file, table[]? drafts
local function outline(tree, path)
  if type(tree) ~= "table" or type(tree._data) ~= "table" or type(tree._children) ~= "table" then
    error(("it returned a %s that is not a neotest.Tree"):format(type(tree)), 0)
  end
  local file = tree._data.type == "dir" and tree:get_key(path) or tree
  return file, drafts_below(file, { [file] = true })
end

---An adapter that builds the project first may be slow every time, so its late answer is cached for a second try.
---@async
---@param entry neotest.AdapterEntry
---@param source { path: string, text?: string, urgent?: boolean }
---@return boolean ok, any tree
local function ask(entry, source)
  if source.text then
    return guard.call(entry, "discover_positions", { source.path }, { urgent = true, edited = source })
  end
  local key, modified = entry.handle .. source.path, (vim.uv.fs_stat(source.path) or {}).mtime
  local kept = late[key]
  late[key] = nil
  if kept and vim.deep_equal(kept.modified, modified) then
    return true, kept.tree
  end
  return guard.call(entry, "discover_positions", { source.path }, { urgent = source.urgent }, function(tree)
    late[key] = { tree = tree, modified = modified }
    require("neotest.host").notify("refresh", { reset = false })
  end)
end

---@async
---@param entry neotest.AdapterEntry
---@param source { path: string, text?: string, urgent?: boolean }
---@return { positions?: string, problem?: string, lacks_parser?: boolean } outline The positions are JSON, to spread the cost of encoding.
function M.discover(entry, source)
  pace.breathe()
  local path, began = source.path, vim.uv.hrtime()
  local ok, tree = ask(entry, source)
  local drafts
  if ok and tree then
    ok, tree, drafts = pcall(outline, tree, path)
    tree = ok and tree or guard.blame(entry, "discover_positions", tree)
  end
  local files = parsed[entry.name] or {}
  parsed[entry.name] = files
  if not source.text and began > (files[path] and files[path].began or 0) then
    files[path] = { tree = ok and tree or nil, began = began }
  end
  if not ok then
    -- Adapters pass on the library's error, or Neovim's own, only as text.
    local missing_parser = tree:match("[Nn]o [%a-]* ?parser for [^\n]*")
    -- Each missing parser is reported separately. Other faults differ by little more than the file, so they are
    -- reported once.
    guard.report_once(entry, missing_parser or "discover_positions", tree)
    return { problem = wire.text(tree), lacks_parser = missing_parser ~= nil }
  end
  pace.breathe()
  return { positions = drafts and vim.json.encode(drafts) }
end

---@param name string The adapter's.
---@param path string
---@return neotest.Tree?
function M.file(name, path)
  local file = parsed[name] and parsed[name][path]
  return file and file.tree
end
require("neotest.mirror.suite").own_tree = M.file

---The tree of a whole suite, made of the mirror's folders and the adapter's own files.
---@async
---@param suite neotest.Suite
---@return neotest.Tree root
---@return table<string, neotest.Tree> entries Its folders and files by path, whatever ids the adapter gave.
function M.project(suite)
  local nodes, entries = {}, {}
  local function build(mirrored, parent)
    pace.breathe()
    local position = mirrored:data()
    local node = position.type == "file" and M.file(suite.name, position.path)
      or Tree:new(vim.deepcopy(position), {}, Tree.id_of)
    node._parent, entries[position.path] = parent, node
    -- Adapters rewrite ids after they have built a tree, so its own index cannot be trusted.
    for _, below in Tree.iter_nodes(node) do
      nodes[below._data.id], below._nodes = below, nodes
    end
    for _, child in ipairs(position.type == "dir" and mirrored:children() or {}) do
      node._children[#node._children + 1] = child:data().name ~= ELSEWHERE and build(child, node) or nil
    end
    return node
  end
  return build(suite.tree), entries
end

---The node that the host refers to. If the adapter's tree lacks it, as with a test that only a run showed, its
---nearest ancestor.
---@param entries table<string, neotest.Tree>
---@param target { path: string, lineage: { id: string, row?: integer }[] } The lineage is outermost first.
---@return neotest.Tree?
function M.find(entries, target)
  local node = entries[target.path]
  for _, step in ipairs(node and target.lineage or {}) do
    local found
    for _, child in ipairs(node._children) do
      local draft = M.draft(child)
      -- Tests of one name have one id, and only their rows tell them apart.
      if draft.id == step.id and (not found or (draft.range and draft.range[1] == step.row)) then
        found = child
      end
    end
    if not found then
      break
    end
    node = found
  end
  return node
end

return M
