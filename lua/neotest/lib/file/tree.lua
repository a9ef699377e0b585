local Tree = require("neotest.types.tree")
local sep = require("neotest.paths").sep

---@param root string
---@param files string[]
---@return neotest.Tree
return function(root, files)
  local nodes, folders = {}, {}
  local function add(path, kind, parent)
    local position = { id = path, type = kind, name = path:match("([^/\\]*)$"), path = path }
    local node = Tree:new(position, {}, Tree.id_of, parent, nodes)
    table.insert(parent and parent._children or {}, node)
    table.insert(kind == "dir" and folders or {}, node)
    return node
  end
  local tree = add(root, "dir")
  for _, file in ipairs(files) do
    local names = vim.split(file:sub(#root + 1), sep, { plain = true, trimempty = true })
    local parent, path = tree, root:gsub(sep .. "$", "")
    for index, name in ipairs(names) do
      path = path .. sep .. name
      parent = nodes[path] or add(path, index < #names and "dir" or "file", parent)
    end
  end
  for _, folder in ipairs(folders) do
    table.sort(folder._children, function(a, b)
      return a._data.name < b._data.name
    end)
  end
  return tree
end
