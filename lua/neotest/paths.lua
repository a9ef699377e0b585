-- Paths as the host knows them: absolute, with links resolved.
local M = {}

M.sep = package.config:sub(1, 1)

---Resolves as much of the path as exists. Nothing in it is expanded but a leading `~`.
---@param path string
---@return string
function M.real(path)
  path = path:gsub("^~%f[/\\%z]", function()
    return vim.uv.os_homedir()
  end)
  local real = vim.uv.fs_realpath(path)
  if real then
    return real
  end
  local parent, name = path:match("^(.+)[/\\]([^/\\]+)[/\\]?$")
  if parent then
    return M.real(parent):gsub("[/\\]$", "") .. M.sep .. name
  end
  return (path:find("^[/\\]") or path:find("^%a:")) and path or (vim.uv.cwd() .. M.sep .. path)
end

---The file of an ordinary buffer.
---@param buf integer
---@return string?
function M.of_buffer(buf)
  local name = vim.api.nvim_buf_get_name(buf)
  if name == "" or vim.bo[buf].buftype ~= "" or name:find("^%w%w+://") then
    return nil
  end
  return M.real(name)
end

---Makes the path in a position's id real. An id with no path in it stays as it is.
---@param id string
---@return string
function M.real_id(id)
  local path, rest = id:match("^(.-)(::.*)$")
  for _, split in ipairs({ { id, "" }, path and { path, rest } }) do
    local real = M.real(split[1])
    if vim.uv.fs_stat(real) then
      return real .. split[2]
    end
  end
  return id
end

---Whether `path` is `dir` or lies below it, by whole segments.
---@param path string
---@param dir string
---@return boolean
function M.is_within(path, dir)
  return path == dir or vim.startswith(path, vim.endswith(dir, M.sep) and dir or dir .. M.sep)
end

---The folder that the plugin is installed in.
---@return string
function M.plugin_root()
  return M.real(vim.fs.dirname(vim.fs.dirname(vim.fs.dirname(debug.getinfo(1, "S").source:sub(2)))))
end

return M
