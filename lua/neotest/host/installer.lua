-- Runs scripts/install.mjs. It requires nothing, since build.lua uses it before the plugin is loaded.

---Both functions are called in libuv callbacks.
---@param root string The plugin's folder.
---@param node string
---@param on_step fun(text: string)
---@param on_done fun(problem?: string)
return function(root, node, on_step, on_done)
  local script = vim.fs.joinpath(root, "scripts", "install.mjs")
  if not vim.uv.fs_stat(script) then
    local is_built = vim.uv.fs_stat(root .. "/dist/build.json")
    return on_done(not is_built and "This packed copy has lost its build. Install it again." or nil)
  elseif vim.fn.filewritable(root) ~= 2 then
    local advice = "Install a copy that `npm pack` has built: see :help neotest-read-only"
    return on_done(("The plugin cannot be built in %s, which is read-only. %s"):format(root, advice))
  elseif vim.fn.executable(node) == 0 then
    local advice = "Install Node 20 or later, or set the `node` option, and run :Neotest build."
    return on_done(("Node was not found as `%s`. %s"):format(node, advice))
  end
  vim.system({ node, script }, {
    cwd = root,
    env = { NODE_OPTIONS = "" },
    stdout = function(_, text)
      for line in (text or ""):gmatch("[^\r\n]+") do
        on_step(line)
      end
    end,
  }, function(done)
    local said = vim.trim(done.stderr or "")
    local failed = done.code ~= 0 or done.signal ~= 0
    on_done(failed and ("The build failed. %s"):format(said ~= "" and said or "It was ended early.") or nil)
  end)
end
