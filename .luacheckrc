std = "luajit"
globals = { "vim" }
max_line_length = false
self = false
exclude_files = { "node_modules", ".tools" }
