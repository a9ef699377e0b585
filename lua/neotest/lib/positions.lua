local Tree = require("neotest.types.tree")
local paths = require("neotest.paths")

---@class neotest.lib.positions
local M = {}

---@type fun(file: neotest.Tree, row: integer): neotest.Tree
M.nearest = require("neotest.mirror.nearest")

---Folders and files contain a position by its path. Namespaces and tests contain it by its rows.
---@param parent neotest.Position
---@param child neotest.Position
---@return boolean
function M.contains(parent, child)
  if parent.type == "dir" then
    return paths.is_within(child.path, parent.path)
  elseif parent.type == "file" then
    return child.type ~= "dir" and child.path == parent.path
  end
  return child.type ~= "dir"
    and child.type ~= "file"
    and child.range[1] >= parent.range[1]
    and child.range[3] <= parent.range[3]
end

---@param path string
---@return neotest.Tree
local function folder_above(path)
  local dir = path:match("^(.*)[/\\][^/\\]+$")
  assert(dir, ("%s has no folder above it"):format(path))
  local name = dir:match("[^/\\]*$")
  dir = (dir == "" or dir:find("^%a:$")) and dir .. paths.sep or dir
  return Tree:new({ id = dir, type = "dir", name = name, path = dir }, {}, Tree.id_of)
end

---Puts a folder or file into a tree. It replaces the node with the same id, or is added below its parent folders.
---@param tree neotest.Tree
---@param node neotest.Tree
local function place(tree, node)
  local id = node:data().id
  local old = tree:get_key(id)
  if old then
    for _, position in old:iter() do
      tree._nodes[position.id] = position.id == id and old or nil
    end
    node._parent = old._parent
    local siblings = old._parent._children
    siblings[require("neotest.lib.func_util").index(siblings, old)] = node
  else
    local above = folder_above(node:data().path)
    if not tree:get_key(above:data().id) then
      place(tree, above)
    end
    node._parent = tree:get_key(above:data().id)
    table.insert(node._parent._children, node)
  end
  for _, below in node:iter_nodes() do
    tree._nodes[below:data().id], below._nodes = below, tree._nodes
  end
end

---Merges a file or a folder into a tree. A folder decides which files exist, and a file that it lists without positions
---keeps its earlier positions.
---@param tree neotest.Tree
---@param new neotest.Tree
---@return neotest.Tree
function M.merge(tree, new)
  local position = new:data()
  assert(position.type == "dir" or position.type == "file", "only a file or a folder can be merged")
  for _, listed in new:iter_nodes() do
    local known = listed ~= new and listed:data().type == "file" and tree:get_key(listed:data().id)
    if known and #listed._children == 0 and #known._children > 0 then
      place(new, known)
    end
  end
  if M.contains(position, tree:data()) then
    return new
  end
  while not M.contains(tree:data(), position) do
    local above = folder_above(tree:data().path)
    place(above, tree)
    tree = above
  end
  place(tree, new)
  return tree
end

---@param position neotest.Position
---@param parents neotest.Position[]
---@return string
local function default_id(position, parents)
  local parts = { position.path }
  for _, parent in ipairs(parents) do
    parts[#parts + 1] = parent.name
  end
  parts[#parts + 1] = position.name
  return table.concat(parts, "::")
end

---@class neotest.lib.positions.ParseOptions
---@field nested_tests? boolean Keep the positions inside a test.
---@field require_namespaces? boolean Drop the tests that are in no namespace.
---@field position_id? fun(position: neotest.Position, parents: neotest.Position[]): string

---Builds a tree from a file's position and the positions after it, which are in source order, and sets their ids.
---Namespaces without tests are dropped.
---@param positions neotest.Position[]
---@param opts? neotest.lib.positions.ParseOptions
---@return neotest.Tree
function M.parse_tree(positions, opts)
  opts = opts or {}
  local position_id, taken = opts.position_id or default_id, 0

  ---@param parents neotest.Position[]
  ---@return table? list
  local function take(parents)
    taken = taken + 1
    local position = positions[taken]
    position.id = position.type == "file" and position.path or position_id(position, parents)
    local list = { position }
    if not position.range then
      return list
    end
    local is_test = position.type == "test"
    local is_named = position.type == "namespace" or (is_test and opts.nested_tests)
    local inner = is_named and vim.list_extend(vim.list_slice(parents), { position }) or parents
    local following = positions[taken + 1]
    while following and (not following.range or M.contains(position, following)) do
      local child = take(inner)
      list[#list + 1] = (opts.nested_tests or not is_test) and child or nil
      following = positions[taken + 1]
    end
    local is_empty = position.type == "namespace" and #list == 1
    local is_stray = is_test and opts.require_namespaces and #parents == 0
    return not (is_empty or is_stray) and list or nil
  end

  return Tree.from_list(assert(positions[1] and take({}), "there are no positions"), Tree.id_of)
end

return M
