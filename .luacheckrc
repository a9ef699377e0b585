std = "luajit"
-- Nothing in vim.F may be used, since Neovim 0.13 deprecates its if_nil.
globals = { vim = { other_fields = true, fields = { F = { other_fields = false } } } }
max_line_length = false
self = false
exclude_files = { "node_modules", ".tools" }
