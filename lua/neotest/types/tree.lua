---@class neotest.Position
---@field id string
---@field type "dir"|"file"|"namespace"|"test"
---@field name string
---@field path string
---@field range? integer[] Start row, start column, end row, end column. Absent for a run-time test.
---@field total_range? integer[] Where the cursor selects it, if more than `range`: with its decorators, say.

---A node and its descendants. Adapters read the underscored fields, so those names must not change.
---@class neotest.Tree
---@field _data neotest.Position
---@field _children neotest.Tree[]
---@field _parent? neotest.Tree
---@field _key fun(data: neotest.Position): string
---@field _nodes table<string, neotest.Tree> Shared by the whole tree.
local Tree = {}
Tree.__index = Tree

---@param data neotest.Position
---@param children neotest.Tree[]
---@param key fun(data: neotest.Position): string
---@param parent? neotest.Tree
---@param nodes? table<string, neotest.Tree>
---@return neotest.Tree
function Tree:new(data, children, key, parent, nodes)
  local node = { _data = data, _children = children, _key = key, _parent = parent, _nodes = nodes or {} }
  node._nodes[key(data)] = node
  return setmetatable(node, Tree)
end

---The key of a tree of positions.
---@param position neotest.Position
---@return string
function Tree.id_of(position)
  return position.id
end

---Builds a tree from nested lists, each a node's data followed by its children.
---@param list table
---@param key fun(data: neotest.Position): string
---@return neotest.Tree
function Tree.from_list(list, key)
  local nodes = {}
  local function build(item, parent)
    item = vim.islist(item) and item or { item }
    local node = Tree:new(item[1], {}, key, parent, nodes)
    for index = 2, #item do
      node._children[index - 1] = build(item[index], node)
    end
    return node
  end
  return build(list)
end

---@return table
function Tree:to_list()
  local list = { self._data }
  for index, child in ipairs(self._children) do
    list[index + 1] = child:to_list()
  end
  return list
end

---@return string
function Tree:__tostring()
  return vim.inspect(self:to_list())
end

---Adds a subtree as the last child, or in place of the node that has its key.
---@param key string
---@param tree neotest.Tree
function Tree:add_child(key, tree)
  if not self._nodes[key] then
    tree._parent = self
    table.insert(self._children, tree)
  end
  self:set_key(key, tree)
end

---Replaces the node that has this key with a subtree, and adds the subtree's nodes to the whole tree's index.
---@param key string
---@param tree neotest.Tree
function Tree:set_key(key, tree)
  local replaced = self._nodes[key]
  local parent = replaced and replaced._parent
  for index, sibling in ipairs(parent and parent._children or {}) do
    if self._key(sibling._data) == key then
      parent._children[index], tree._parent = tree, parent
    end
  end
  for node_key, node in pairs(tree._nodes) do
    self._nodes[node_key], node._nodes = node, self._nodes
  end
end

---Finds a node anywhere in the whole tree.
---@param key string
---@return neotest.Tree?
function Tree:get_key(key)
  return self._nodes[key]
end

---@return neotest.Position
function Tree:data()
  return self._data
end

---@return neotest.Tree[] children A copy, which the caller may change.
function Tree:children()
  return vim.list_slice(self._children)
end

---@return neotest.Tree?
function Tree:parent()
  return self._parent
end

---@return fun(): neotest.Tree?
function Tree:iter_parents()
  local node = self ---@type neotest.Tree?
  return function()
    node = node and node._parent
    return node
  end
end

---Returns this node or its nearest ancestor whose data has the field.
---@param field string
---@return neotest.Tree?
function Tree:closest_node_with(field)
  local node = self ---@type neotest.Tree?
  while node and node._data[field] == nil do
    node = node._parent
  end
  return node
end

---@param field string
---@return any
function Tree:closest_value_for(field)
  local node = self:closest_node_with(field)
  return node and node._data[field]
end

---@return neotest.Tree
function Tree:root()
  return self._parent and self._parent:root() or self
end

---Visits this node and all below it, parents first. `continue` says whether to enter a node's children.
---@param args? { continue?: fun(node: neotest.Tree): boolean }
---@return fun(): integer?, neotest.Tree?
function Tree:iter_nodes(args)
  local enter = args and args.continue
  -- Children are read as late as possible, since adapters add to them while they iterate.
  local parents, visited, count = {}, {}, 0
  return function()
    local node = count == 0 and self or nil
    while not node and #parents > 0 do
      local depth = #parents
      visited[depth] = visited[depth] + 1
      node = parents[depth]._children[visited[depth]]
      if not node then
        parents[depth] = nil
      end
    end
    if not node then
      return nil
    end
    if not enter or enter(node) then
      parents[#parents + 1] = node
      visited[#parents] = 0
    end
    count = count + 1
    return count, node
  end
end

---@param args? { continue?: fun(node: neotest.Tree): boolean }
---@return fun(): integer?, neotest.Position?
function Tree:iter(args)
  local next_node = self:iter_nodes(args)
  return function()
    local index, node = next_node()
    return index, node and node._data
  end
end

---Returns the node that `iter_nodes` visits at this index.
---@param index integer
---@return neotest.Tree?
function Tree:node(index)
  for count, node in self:iter_nodes() do
    if count == index then
      return node
    end
  end
end

return Tree
