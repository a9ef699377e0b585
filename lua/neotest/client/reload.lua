-- Reloads the unmodified buffers whose files were rewritten during a run, as when it updates inline snapshots.

-- Some file systems keep times only to two seconds.
local SLACK_S = 2

---@param buf integer
local function reload_if_changed(buf)
  -- This answers the question that Neovim would ask where 'autoread' is off.
  local answer = vim.api.nvim_create_autocmd("FileChangedShell", {
    pattern = ("<buffer=%d>"):format(buf),
    callback = function()
      vim.v.fcs_choice = vim.v.fcs_reason == "changed" and "reload" or ""
    end,
  })
  -- Some filetype plugins leave a silenced error behind when a buffer is read again.
  local errmsg = vim.v.errmsg
  pcall(vim.cmd.checktime, tostring(buf))
  vim.v.errmsg = errmsg
  pcall(vim.api.nvim_del_autocmd, answer)
end

---@param run neotest.Run
return function(run)
  local began = os.time() - (require("neotest.pace").now() - run.began) / 1000
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    local is_clean = vim.api.nvim_buf_is_loaded(buf)
      and vim.bo[buf].buftype == ""
      and not vim.bo[buf].modified
    local stat = is_clean and vim.uv.fs_stat(vim.api.nvim_buf_get_name(buf))
    if stat and stat.type == "file" and stat.ctime.sec >= began - SLACK_S then
      reload_if_changed(buf)
    end
  end
end
