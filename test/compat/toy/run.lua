-- A tiny test runner: `nvim -l run.lua <file or id>...` prints a line for each test, and exits with 1 if any failed.
local failed = false

for _, wanted in ipairs(arg) do
  local names = { wanted:match("^(.-)::") or wanted }
  local globals = setmetatable({}, { __index = _G })

  function globals.describe(name, body)
    table.insert(names, name)
    body()
    table.remove(names)
  end

  function globals.it(name, body)
    local id = table.concat(names, "::") .. "::" .. name
    if id == wanted or vim.startswith(id, wanted .. "::") then
      local ok, err = pcall(body or tostring, "")
      failed = failed or not ok
      local line, message = tostring(err):match(":(%d+): (.*)")
      local status = not body and "skipped" or ok and "passed" or "failed"
      io.stdout:write(table.concat({ "RESULT", status, id, line or "", message or "" }, "\t"), "\n")
      io.stdout:flush()
    end
  end

  function globals.wait_for(file)
    vim.wait(150000, function()
      return vim.uv.fs_stat(file) ~= nil
    end, 10)
  end

  setfenv(assert(loadfile(names[1])), globals)()
end
os.exit(failed and 1 or 0)
