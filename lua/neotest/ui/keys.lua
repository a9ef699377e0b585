-- Keys in the plugin's own buffers.

---Maps a key in Normal mode. `vim.keymap.set` would need `buffer` before Neovim 0.12, which deprecates it.
---@param buf integer
---@param key string
---@param desc string
---@param action fun()
return function(buf, key, desc, action)
  vim.api.nvim_buf_set_keymap(
    buf,
    "n",
    key,
    "",
    { callback = action, desc = desc, noremap = true, nowait = true }
  )
end
