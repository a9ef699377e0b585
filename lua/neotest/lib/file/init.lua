local Stream = require("neotest.lib.file.stream")
local pace = require("neotest.pace")
local task = require("neotest.task")

local CHUNK_BYTES = 2 ^ 20

---@class neotest.lib.files
local M = {}

M.sep = require("neotest.paths").sep

---@param path string
---@return string content It throws if the file cannot be read.
function M.read(path)
  local edited = task.locals().edited
  if edited and edited.path == path then
    return edited.text
  end
  local descriptor = assert(vim.uv.fs_open(path, "r", 0))
  local chunks = {}
  repeat
    if #(chunks[#chunks] or "") == CHUNK_BYTES then
      pace.breathe()
    end
    local chunk, err = vim.uv.fs_read(descriptor, CHUNK_BYTES)
    if not chunk then
      vim.uv.fs_close(descriptor)
      error(("%s: %s"):format(err, path))
    end
    chunks[#chunks + 1] = chunk
  until chunk == ""
  vim.uv.fs_close(descriptor)
  return table.concat(chunks)
end

---@param path string
---@param data string
function M.write(path, data)
  local file = assert(io.open(path, "wb"))
  local written, err = file:write(data)
  local closed, close_err = file:close()
  assert(written and closed, err or close_err)
end

---@param path string
---@return string[] lines Without blank ones at the start and the end.
function M.read_lines(path)
  return vim.split(M.read(path), "\r?\n", { trimempty = true })
end

---Adapters loop over these iterators without checking for an end, so a finished iterator waits for ever.
---@async
local function never()
  return task.is_async() and task.await(function() end) or nil
end

---Turns an iterator over pieces of text into one over lists of whole lines.
---@param next_piece async fun(): string?
---@return async fun(): string[]
function M.split_lines(next_piece)
  local partial, ended = {}, false
  return function()
    while not ended do
      local piece = next_piece()
      ended = piece == nil
      partial[#partial + 1] = piece or "\n"
      if partial[#partial]:find("\n", 1, true) then
        local lines = vim.split(table.concat(partial), "\n", { plain = true })
        partial = { table.remove(lines) }
        for index, line in ipairs(lines) do
          lines[index] = line:sub(-1) == "\r" and line:sub(1, -2) or line
        end
        -- Adapters that decode each line do not expect a batch to start or end with a blank line.
        while lines[#lines] == "" do
          table.remove(lines)
        end
        while lines[1] == "" do
          table.remove(lines, 1)
        end
        if #lines > 0 then
          return lines
        end
      end
    end
    return never()
  end
end

---Follows a file that another process appends to.
---@param path string
---@return async fun(): string next_piece
---@return fun() stop
function M.stream(path)
  local stream = Stream.new(path)
  table.insert(task.locals().streams or {}, stream)
  return function()
    return stream:read() or never()
  end, function()
    stream:close()
  end
end

---@param path string
---@return async fun(): string[] next_lines
---@return fun() stop
function M.stream_lines(path)
  local next_piece, stop = M.stream(path)
  return M.split_lines(next_piece), stop
end

---@param path string
---@return boolean exists, string? why_not
function M.exists(path)
  local stat, err, code = vim.uv.fs_lstat(path)
  if stat or code == "EACCES" then
    return true
  end
  return false, err
end

---@param path string
---@return boolean
function M.is_dir(path)
  local stat = vim.uv.fs_stat(path)
  return stat ~= nil and stat.type == "directory"
end

---@param path string
---@return string
function M.parent(path)
  return path:match("^(.*)" .. M.sep) or ""
end

---The files below a folder. Hidden folders are not entered, and links are not followed.
---@param root string
---@param opts? { filter_dir?: fun(name: string, rel_path: string, root: string): boolean }
---@return string[]
function M.find(root, opts)
  local filter_dir = opts and opts.filter_dir
  local found, folders = {}, { "" }
  for _, folder in ipairs(folders) do
    local entries, err = vim.uv.fs_scandir(folder == "" and root or root .. M.sep .. folder)
    assert(entries or folder ~= "", err)
    for name, kind in entries and vim.uv.fs_scandir_next or next, entries or {} do
      local relative = folder .. name
      local path = root .. M.sep .. relative
      kind = kind or (vim.uv.fs_lstat(path) or {}).type
      if kind == "file" then
        found[#found + 1] = path
      elseif kind == "directory" and name:sub(1, 1) ~= "." then
        if not filter_dir or filter_dir(name, relative, root) then
          folders[#folders + 1] = relative .. M.sep
        end
      end
    end
    pace.breathe()
  end
  return found
end

---@param path string
---@return string
local function absolute(path)
  task.leave_fast_event()
  return vim.fn.fnamemodify(path, ":p")
end

M.path = {
  sep = M.sep,
  exists = M.exists,
  ---@param path string
  ---@return string? absolute, boolean exists
  real = function(path)
    path = absolute(path)
    local exists = M.exists(path)
    return exists and path or nil, exists
  end,
}

---@param dir string
---@param pattern string
---@return boolean
local function holds(dir, pattern)
  if not pattern:find("[*?[{]") then
    return vim.uv.fs_stat(vim.fs.joinpath(dir, pattern)) ~= nil
  end
  -- The folder's path must not be read as a pattern, since a folder may be named `[id]`.
  local literal = dir:gsub(M.sep == "/" and "[][*?{}\\$`'~]" or "%[", M.sep == "/" and "\\%0" or "[[]")
  return #vim.fn.glob(vim.fs.joinpath(literal, pattern), true, true) > 0
end

---Makes a function that gives the nearest folder, at or above a path and below the home folder,
---that holds a match for one of the globs.
---@param ... string|string[]
---@return fun(path: string): string?
function M.match_root_pattern(...)
  local patterns = require("neotest.utils").tbl_flatten({ ... })
  return function(start)
    local path = absolute(start):gsub("([^:])[/\\]$", "%1")
    local folders = M.is_dir(path) and { path } or {}
    for parent in vim.fs.parents(path) do
      folders[#folders + 1] = parent
    end
    for _, dir in ipairs(folders) do
      if dir == vim.uv.os_getenv("HOME") then
        return nil
      end
      for _, pattern in ipairs(patterns) do
        if holds(dir, pattern) then
          return dir
        end
      end
    end
  end
end

---@type table<string, string>
local filetypes = {}

---@param path string
---@return string?
local function filetype_by_contents(path)
  local readable, lines = pcall(vim.fn.readfile, path)
  lines = readable and lines or {}
  -- Some filetype rules, such as the rule for `.ts`, can only read a buffer.
  local buf = vim.api.nvim_create_buf(false, true)
  pcall(vim.api.nvim_buf_set_lines, buf, 0, -1, false, vim.list_slice(lines, 1, 500))
  local filetype = vim.filetype.match({ filename = path, buf = buf })
  pcall(vim.cmd, "noautocmd bwipeout! " .. buf)
  return filetype or (lines[#lines] or ""):match("vim:.-%f[%w]ft=([%w_.]+)")
end

---Detects the filetype by the file's name, else by its contents, else by a modeline on its last line.
---@param path string
---@return string?
function M.detect_filetype(path)
  if not filetypes[path] then
    task.leave_fast_event()
    local by_name, _, is_guess = vim.filetype.match({ filename = path })
    filetypes[path] = not is_guess and by_name or filetype_by_contents(path) or by_name
  end
  return filetypes[path]
end

---A tree of the files and of the folders between them and the root.
---@param root string
---@param files string[]
---@return neotest.Tree
function M.parse_dir_from_files(root, files)
  return require("neotest.lib.file.tree")(root, files)
end

return M
