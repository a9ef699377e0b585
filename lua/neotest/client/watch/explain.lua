local host = require("neotest.host")
local paths = require("neotest.paths")
local watchers = require("neotest.client.watch.watchers")

-- A whole suite can reach thousands.
local MAX_LISTED = 100

---@param path string
---@param root string
---@return string
local function relative(path, root)
  return vim.startswith(path, root .. paths.sep) and path:sub(#root + #paths.sep + 1) or path
end

---@param request table
---@param report table A `WatchReport` of src/watch/watches.ts.
---@param path string Listed whatever the limit.
---@return string[]
local function describe(request, report, path)
  local count = ("%d file%s"):format(#report.files, #report.files == 1 and "" or "s")
  local heading = ("Watching %s: %s"):format(relative(request.id, request.root), count)
  local lines = { heading .. (report.busy and " (at work)" or "") }
  for index, file in ipairs(report.files) do
    if index <= MAX_LISTED or file.path == path then
      local how = file.from and ("%s, from %s"):format(file.how, relative(file.from, request.root))
      lines[#lines + 1] = ("  %s (%s)"):format(relative(file.path, request.root), how or "test file")
    end
  end
  if #lines <= #report.files then
    lines[#lines + 1] = ("  and %d more"):format(#report.files - #lines + 1)
  end
  return lines
end

---What the watchers that concern a file or folder cover, and how each file was found.
---@async
---@param path string
---@return string[]
return function(path)
  path = paths.real(path)
  local lines = {}
  for number, watch in vim.spairs(watchers.by_number) do
    local _, report = host.call("watched", { watch = number })
    local concerned = report
      and vim.iter(report.files):any(function(file)
        return paths.is_within(file.path, path)
      end)
    if concerned then
      vim.list_extend(lines, describe(watch.request, report, path))
    end
  end
  return lines
end
